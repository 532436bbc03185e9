// Protects several RTP packets in one call, each in place. Each round of a hash waits for the one before, so
// side by side they take little over half the time.
#include "crypto.h"

#ifdef HAS_OPENSSL
#include <openssl/crypto.h>

// After each body there is room for the rollover counter and SHA-1's padding, and so for the tag.
enum { GROUP = 8, SPARE_BYTES = 4 + 1 + 8, STATE_WORDS = 5 };

// See group-sealer.ts.
struct member {
  uint32_t offset, length, start, ssrc, rollover_count, sequence;
};

struct group {
  int count;
  struct job jobs[GROUP];
  uint8_t digests[GROUP][SHA_DIGEST_LENGTH];
};

struct lanes {
  _Alignas(32) uint32_t states[STATE_WORDS][GROUP];
  struct {
    const uint8_t *start;
    int blocks;
  } inputs[GROUP];
};

// OpenSSL has this for TLS on x86-64, and declares it in no header. Only some builds of Node export it.
__attribute__((weak, visibility("default"))) void sha1_multi_block(void *states, const void *inputs, int fours);
#pragma weak OpenSSL_version_num

// Those layouts are known to hold for version 3.
static bool has_lanes(void) { return sha1_multi_block && OpenSSL_version_num && OpenSSL_version_num() >> 28 == 3; }

static size_t padded(size_t length) { return (length + 1 + 8 + SHA_CBLOCK - 1) / SHA_CBLOCK * SHA_CBLOCK; }

static void write_word(uint8_t *to, uint32_t word) { memcpy(to, &(uint32_t){htonl(word)}, sizeof word); }

// Pads the message in place (RFC 3174 section 4), as one that follows the block of key.
static void load_lane(struct lanes *lanes, int lane, const SHA_CTX *from, uint8_t *message, size_t length) {
  size_t end = padded(length);
  memset(message + length, 0, end - length);
  message[length] = 0x80;
  write_word(message + end - 4, 8 * (SHA_CBLOCK + length));
  const uint32_t state[STATE_WORDS] = {from->h0, from->h1, from->h2, from->h3, from->h4};
  for (int i = 0; i < STATE_WORDS; i++) lanes->states[i][lane] = state[i];
  lanes->inputs[lane].start = message;
  lanes->inputs[lane].blocks = end / SHA_CBLOCK;
}

static void hash_lanes(struct lanes *lanes, struct group *group) {
  sha1_multi_block(lanes->states, lanes->inputs, (group->count + 3) / 4);
  for (int lane = 0; lane < group->count; lane++) {
    for (int i = 0; i < STATE_WORDS; i++) write_word(group->digests[lane] + 4 * i, lanes->states[i][lane]);
  }
}

// RFC 3711 section 4.2.1. It may write over the tags.
static void authenticate_group(struct group *group) {
  if (!has_lanes()) {
    for (int i = 0; i < group->count; i++) authenticate(&group->jobs[i], group->digests[i]);
    return;
  }
  struct lanes lanes = {0};
  uint8_t outer_blocks[GROUP][SHA_CBLOCK];
  for (int i = 0; i < group->count; i++) {
    const struct job *job = &group->jobs[i];
    write_word(job->sealed.start + job->plain.length, job->word);
    load_lane(&lanes, i, &job->crypto->inner, job->sealed.start, job->plain.length + 4);
  }
  hash_lanes(&lanes, group);
  for (int i = 0; i < group->count; i++) {
    memcpy(outer_blocks[i], group->digests[i], SHA_DIGEST_LENGTH);
    load_lane(&lanes, i, &group->jobs[i].crypto->outer, outer_blocks[i], SHA_DIGEST_LENGTH);
  }
  hash_lanes(&lanes, group);
}

// Throws, and gives false, if the arguments do not fit together.
static bool read_group(napi_env env, napi_callback_info info, struct group *group) {
  struct call call = read_call(env, info);
  struct bytes members = to_bytes(env, call.args[1]), block = to_bytes(env, call.args[3]);
  int tag_bytes = to_int(env, call.args[2]), count = group->count = to_int(env, call.args[4]);
  bool fits = count >= 1 && count <= GROUP && members.length >= count * sizeof(struct member) && tag_bytes >= 1 &&
              tag_bytes <= SPARE_BYTES;
  for (int i = 0; fits && i < count; i++) {
    struct member member;
    memcpy(&member, members.start + i * sizeof member, sizeof member);
    fits = member.start <= member.length && member.length <= UINT16_MAX && member.offset <= block.length &&
           padded(member.length + 4) <= block.length - member.offset;
    if (!fits) break;
    group->jobs[i] = (struct job){
        .crypto = call.batches->crypto,
        .plain = {block.start + member.offset, member.length},
        .sealed = {block.start + member.offset, member.length + tag_bytes},
        .start = member.start,
        .tag_bytes = tag_bytes,
        .ssrc = member.ssrc,
        .word = member.rollover_count,
        .index = (uint64_t)member.rollover_count << 16 | member.sequence,
    };
  }
  if (!fits) refuse(env, "Expected 1 to 8 packets, each with room after it, and tags of 1 to 13 bytes");
  return fits && use_keys(env, call.batches->crypto, call.args[0]);
}

napi_value seal_group(napi_env env, napi_callback_info info) {
  struct group group;
  if (!read_group(env, info, &group)) return NULL;
  for (const struct job *job = group.jobs; job < group.jobs + group.count; job++) {
    if (!apply_keystream(env, job, job->plain.start, job->sealed.start)) return NULL;
  }
  authenticate_group(&group);
  for (int i = 0; i < group.count; i++) memcpy(tag_of(&group.jobs[i]), group.digests[i], group.jobs[i].tag_bytes);
  return NULL;
}

napi_value unseal_group(napi_env env, napi_callback_info info) {
  struct group group;
  uint8_t tags[GROUP][SPARE_BYTES];
  if (!read_group(env, info, &group)) return NULL;
  for (int i = 0; i < group.count; i++) memcpy(tags[i], tag_of(&group.jobs[i]), group.jobs[i].tag_bytes);
  authenticate_group(&group);
  int authentic = 0;
  for (int i = 0; i < group.count; i++) {
    const struct job *job = &group.jobs[i];
    if (!is_same(tags[i], group.digests[i], job->tag_bytes)) continue;
    if (!apply_keystream(env, job, job->sealed.start, job->plain.start)) return NULL;
    authentic |= 1 << i;
  }
  return from_int(env, authentic);
}

#else

napi_value seal_group(napi_env env, napi_callback_info info) { return (void)info, refuse(env, "No OpenSSL"); }
napi_value unseal_group(napi_env env, napi_callback_info info) { return (void)info, refuse(env, "No OpenSSL"); }

#endif
