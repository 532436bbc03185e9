// SRTP's counter mode and HMAC, by the OpenSSL that is in Node. Through node:crypto, a call costs more than the work.
#include "addon.h"

#if __has_include(<openssl/evp.h>)
// The plain SHA-1 calls are deprecated, but they alone allocate nothing.
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/evp.h>
#include <openssl/sha.h>

// A runtime that does not export these still loads the addon, and `open_crypto` says no.
#pragma weak EVP_CIPHER_CTX_new
#pragma weak EVP_CIPHER_CTX_free
#pragma weak EVP_EncryptInit_ex
#pragma weak EVP_EncryptUpdate
#pragma weak EVP_aes_128_ctr
#pragma weak SHA1_Init
#pragma weak SHA1_Update
#pragma weak SHA1_Final

enum { AES_BYTES = 16 };

bool open_crypto(struct batches *batches) {
  if (!(EVP_CIPHER_CTX_new && EVP_CIPHER_CTX_free && EVP_EncryptInit_ex && EVP_EncryptUpdate && EVP_aes_128_ctr &&
        SHA1_Init && SHA1_Update && SHA1_Final)) {
    return false;
  }
  batches->cipher = EVP_CIPHER_CTX_new();
  return batches->cipher && EVP_EncryptInit_ex(batches->cipher, EVP_aes_128_ctr(), NULL, batches->cipher_key, NULL);
}

void close_crypto(struct batches *batches) {
  if (batches->cipher) EVP_CIPHER_CTX_free(batches->cipher);
}

napi_value counter_mode(napi_env env, napi_callback_info info) {
  struct call call = read_call(env, info);
  struct bytes key = to_bytes(env, call.args[0]), iv = to_bytes(env, call.args[1]);
  struct bytes from = to_bytes(env, call.args[2]), to = to_bytes(env, call.args[3]);
  int start = to_int(env, call.args[4]), end = from.length < to.length ? from.length : to.length, written;
  if (key.length != AES_BYTES || iv.length != AES_BYTES || start < 0 || end < start) {
    return refuse(env, "Expected a key and an IV of 16 bytes, and a start within the data");
  }
  if (start > 0) memmove(to.start, from.start, start);
  if (start == end) return NULL;
  // Setting a key up costs as much as encrypting a packet.
  uint8_t difference = 0, *in_use = call.batches->cipher_key;
  for (int i = 0; i < AES_BYTES; i++) difference |= in_use[i] ^ key.start[i];
  EVP_CIPHER_CTX *cipher = call.batches->cipher;
  if (!EVP_EncryptInit_ex(cipher, NULL, NULL, difference ? key.start : NULL, iv.start)) {
    return refuse(env, "OpenSSL failed to take the key");
  }
  memcpy(in_use, key.start, AES_BYTES);
  if (!EVP_EncryptUpdate(cipher, to.start + start, &written, from.start + start, end - start)) {
    return refuse(env, "OpenSSL failed to encrypt");
  }
  return NULL;
}

// RFC 2104 section 2.
static void begin_hash(SHA_CTX *hash, struct bytes key, uint8_t pad) {
  uint8_t block[SHA_CBLOCK];
  memset(block, pad, sizeof block);
  for (size_t i = 0; i < key.length; i++) block[i] ^= key.start[i];
  SHA1_Init(hash);
  SHA1_Update(hash, block, sizeof block);
}

napi_value hmac_sha1(napi_env env, napi_callback_info info) {
  struct call call = read_call(env, info);
  struct bytes key = to_bytes(env, call.args[0]), data = to_bytes(env, call.args[1]), digest = to_bytes(env, call.args[4]);
  int length = to_int(env, call.args[2]);
  uint32_t word = htonl(to_int(env, call.args[3]));
  if (key.length > SHA_CBLOCK || length < 0 || (size_t)length > data.length || digest.length != SHA_DIGEST_LENGTH) {
    return refuse(env, "Expected a key of at most 64 bytes, a length within the data, and a digest of 20 bytes");
  }
  SHA_CTX hash;
  begin_hash(&hash, key, 0x36);
  SHA1_Update(&hash, data.start, length);
  SHA1_Update(&hash, &word, sizeof word);
  SHA1_Final(digest.start, &hash);
  begin_hash(&hash, key, 0x5c);
  SHA1_Update(&hash, digest.start, digest.length);
  SHA1_Final(digest.start, &hash);
  return NULL;
}

#else

bool open_crypto(struct batches *batches) { return (void)batches, false; }
void close_crypto(struct batches *batches) { (void)batches; }
napi_value counter_mode(napi_env env, napi_callback_info info) { return (void)info, refuse(env, "No OpenSSL"); }
napi_value hmac_sha1(napi_env env, napi_callback_info info) { return (void)info, refuse(env, "No OpenSSL"); }

#endif
