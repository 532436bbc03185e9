// What crypto.c, which protects one packet, shares with crypto-group.c, which protects several at once.
#pragma once
#include "addon.h"

#if __has_include(<openssl/evp.h>)
#define HAS_OPENSSL
// The plain SHA-1 calls are deprecated, but they alone allocate nothing.
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/evp.h>
#include <openssl/sha.h>

struct session_keys {
  uint8_t cipher[16], salt[14], auth[20];
};

// Setting keys up costs as much as protecting a packet, so the last ones stay set up.
struct crypto {
  struct session_keys keys;
  EVP_CIPHER_CTX *cipher;
  // The HMAC's two hashes, each after its block of key.
  SHA_CTX inner, outer;
};

// One packet in both forms; see `SealJob` in binding.ts.
struct job {
  struct crypto *crypto;
  struct bytes plain, sealed;
  size_t start, tag_bytes;
  uint32_t ssrc, word;
  uint64_t index;
};

// These two throw, and give false, if they fail.
bool use_keys(napi_env env, struct crypto *crypto, napi_value keys);
bool apply_keystream(napi_env env, const struct job *job, const uint8_t *from, uint8_t *to);

void authenticate(const struct job *job, uint8_t digest[SHA_DIGEST_LENGTH]);
bool is_same(const uint8_t *a, const uint8_t *b, size_t length);
uint8_t *tag_of(const struct job *job);
#endif
