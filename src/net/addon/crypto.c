// SRTP's counter mode and HMAC, by the OpenSSL that is in Node. Through node:crypto, a call costs more than the work.
#include "crypto.h"

#ifdef HAS_OPENSSL
// A runtime that does not export these still loads the addon, and `open_crypto` says no.
#pragma weak EVP_CIPHER_CTX_new
#pragma weak EVP_CIPHER_CTX_free
#pragma weak EVP_EncryptInit_ex
#pragma weak EVP_EncryptUpdate
#pragma weak EVP_aes_128_ctr
#pragma weak SHA1_Init
#pragma weak SHA1_Update
#pragma weak SHA1_Final

// RFC 2104 section 2.
static void begin_hash(SHA_CTX *hash, const struct session_keys *keys, uint8_t pad) {
  uint8_t block[SHA_CBLOCK];
  memset(block, pad, sizeof block);
  for (size_t i = 0; i < sizeof keys->auth; i++) block[i] ^= keys->auth[i];
  SHA1_Init(hash);
  SHA1_Update(hash, block, sizeof block);
}

static bool set_keys(struct crypto *crypto, const struct session_keys *keys, const EVP_CIPHER *kind) {
  if (!EVP_EncryptInit_ex(crypto->cipher, kind, NULL, keys->cipher, NULL)) return false;
  begin_hash(&crypto->inner, keys, 0x36);
  begin_hash(&crypto->outer, keys, 0x5c);
  crypto->keys = *keys;
  return true;
}

bool open_crypto(struct batches *batches) {
  if (!(EVP_CIPHER_CTX_new && EVP_CIPHER_CTX_free && EVP_EncryptInit_ex && EVP_EncryptUpdate && EVP_aes_128_ctr &&
        SHA1_Init && SHA1_Update && SHA1_Final)) {
    return false;
  }
  struct crypto *crypto = batches->crypto = calloc(1, sizeof *crypto);
  return crypto && (crypto->cipher = EVP_CIPHER_CTX_new()) &&
         set_keys(crypto, &(struct session_keys){0}, EVP_aes_128_ctr());
}

void close_crypto(struct batches *batches) {
  if (batches->crypto) EVP_CIPHER_CTX_free(batches->crypto->cipher);
  free(batches->crypto);
}

// Takes as long wherever they differ.
bool is_same(const uint8_t *a, const uint8_t *b, size_t length) {
  uint8_t difference = 0;
  for (size_t i = 0; i < length; i++) difference |= a[i] ^ b[i];
  return difference == 0;
}

bool use_keys(napi_env env, struct crypto *crypto, napi_value value) {
  struct bytes keys = to_bytes(env, value);
  if (keys.length != sizeof crypto->keys) return refuse(env, "Expected 50 bytes of keys"), false;
  if (is_same(keys.start, (const uint8_t *)&crypto->keys, keys.length)) return true;
  if (set_keys(crypto, (const struct session_keys *)keys.start, NULL)) return true;
  refuse(env, "OpenSSL failed to take the key");
  return false;
}

// Throws, and gives false, if the arguments do not fit together.
static bool read_job(napi_env env, napi_callback_info info, struct job *job) {
  struct call call = read_call(env, info);
  int64_t index = 0;
  napi_get_value_int64(env, call.args[5], &index);
  *job = (struct job){
      .crypto = call.batches->crypto,
      .plain = to_bytes(env, call.args[1]),
      .sealed = to_bytes(env, call.args[2]),
      .start = to_int(env, call.args[3]),
      .ssrc = to_int(env, call.args[4]),
      .index = index,
      .word = to_int(env, call.args[6]),
      .tag_bytes = to_int(env, call.args[7]),
  };
  if (job->start > job->plain.length || job->tag_bytes < 1 || job->tag_bytes > SHA_DIGEST_LENGTH ||
      job->plain.length + job->tag_bytes > job->sealed.length) {
    refuse(env, "Expected a start within the data, and room for a tag of 1 to 20 bytes");
    return false;
  }
  return use_keys(env, job->crypto, call.args[0]);
}

// RFC 3711 section 4.1.1.
bool apply_keystream(napi_env env, const struct job *job, const uint8_t *from, uint8_t *to) {
  size_t start = job->start, end = job->plain.length;
  if (start > 0) memmove(to, from, start);
  if (start == end) return true;
  uint8_t iv[16] = {0};
  memcpy(iv, job->crypto->keys.salt, sizeof job->crypto->keys.salt);
  for (int i = 0; i < 4; i++) iv[7 - i] ^= job->ssrc >> (8 * i);
  for (int i = 0; i < 6; i++) iv[13 - i] ^= job->index >> (8 * i);
  int written;
  if (EVP_EncryptInit_ex(job->crypto->cipher, NULL, NULL, NULL, iv) &&
      EVP_EncryptUpdate(job->crypto->cipher, to + start, &written, from + start, end - start)) {
    return true;
  }
  refuse(env, "OpenSSL failed to encrypt");
  return false;
}

// RFC 3711 section 4.2.1.
void authenticate(const struct job *job, uint8_t digest[SHA_DIGEST_LENGTH]) {
  uint32_t word = htonl(job->word);
  SHA_CTX hash = job->crypto->inner;
  SHA1_Update(&hash, job->sealed.start, job->plain.length);
  SHA1_Update(&hash, &word, sizeof word);
  SHA1_Final(digest, &hash);
  hash = job->crypto->outer;
  SHA1_Update(&hash, digest, SHA_DIGEST_LENGTH);
  SHA1_Final(digest, &hash);
}

uint8_t *tag_of(const struct job *job) { return job->sealed.start + job->sealed.length - job->tag_bytes; }

napi_value seal(napi_env env, napi_callback_info info) {
  struct job job;
  uint8_t digest[SHA_DIGEST_LENGTH];
  if (!read_job(env, info, &job) || !apply_keystream(env, &job, job.plain.start, job.sealed.start)) return NULL;
  authenticate(&job, digest);
  memcpy(tag_of(&job), digest, job.tag_bytes);
  return NULL;
}

napi_value unseal(napi_env env, napi_callback_info info) {
  struct job job;
  uint8_t digest[SHA_DIGEST_LENGTH];
  if (!read_job(env, info, &job)) return NULL;
  authenticate(&job, digest);
  bool is_authentic = is_same(tag_of(&job), digest, job.tag_bytes);
  if (is_authentic && !apply_keystream(env, &job, job.sealed.start, job.plain.start)) return NULL;
  napi_value result = NULL;
  napi_get_boolean(env, is_authentic, &result);
  return result;
}

#else

bool open_crypto(struct batches *batches) { return (void)batches, false; }
void close_crypto(struct batches *batches) { (void)batches; }
napi_value seal(napi_env env, napi_callback_info info) { return (void)info, refuse(env, "No OpenSSL"); }
napi_value unseal(napi_env env, napi_callback_info info) { return (void)info, refuse(env, "No OpenSSL"); }

#endif
