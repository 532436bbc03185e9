// The Linux socket calls that node:dgram does not offer, and the arithmetic of SRTP and FEC.
// Policy stays in src/net/native/, where
// binding.ts declares these functions and mirrors these layouts. A failed call returns -errno.
#pragma once
#define _GNU_SOURCE
#define NAPI_VERSION 8
#include <errno.h>
#include <netinet/in.h>
#include <netinet/udp.h>
#include <node_api.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <uv.h>

#ifndef UDP_SEGMENT
#define UDP_SEGMENT 103
#endif
#ifndef UDP_GRO
#define UDP_GRO 104
#endif

enum {
  INTERFACE_VERSION = 13,
  BATCH = 128,
  // Room for any datagram. The excess keeps the slots from sharing the same cache sets.
  SLOT_BYTES = 65536 + 1344,
  OUTBOX_BYTES = 256 * 1024,
  CONTROL_BYTES = 192,
};

// A family of 0 means no address.
typedef union {
  struct sockaddr any;
  struct sockaddr_in v4;
  struct sockaddr_in6 v6;
} endpoint;

// One datagram or, with `segment_bytes`, a run that the kernel has kept together.
struct arrival {
  double wall_ms;
  uint32_t bytes, traffic_class;
  endpoint from, to;
  // Whether `from` and `to` are those of the arrival before it in the batch.
  uint32_t is_on_same_path;
  // Where `copy_arrivals` put its bytes.
  uint32_t offset;
  uint32_t segment_bytes;
};

// One datagram or, with `segment_bytes`, a run that the kernel splits.
struct departure {
  uint32_t bytes, segment_bytes, traffic_class;
  endpoint to, from;
};

_Static_assert(sizeof(struct arrival) == 88 && sizeof(struct departure) == 68, "see binding.ts");

struct messages {
  struct mmsghdr headers[BATCH];
  struct iovec vectors[BATCH];
  _Alignas(struct cmsghdr) uint8_t controls[BATCH][CONTROL_BYTES];
};

// One for each thread that loads the addon. The pointers lead into its exported ArrayBuffers.
struct batches {
  double *wall_offset_ms;
  struct arrival *arrivals;
  struct departure *departures;
  uint8_t *outbox;
  struct crypto *crypto;
  struct messages incoming, outgoing;
  uint8_t inbox[BATCH][SLOT_BYTES];
};

struct call {
  napi_value args[8];
  struct batches *batches;
};

struct bytes {
  uint8_t *start;
  size_t length;
};

// values.c
struct call read_call(napi_env env, napi_callback_info info);
int32_t to_int(napi_env env, napi_value value);
napi_value from_int(napi_env env, int64_t value);
endpoint *to_endpoint(napi_env env, napi_value value);
struct bytes to_bytes(napi_env env, napi_value value);
napi_value refuse(napi_env env, const char *message);

// address.c
socklen_t endpoint_size(const endpoint *address);
napi_value encode_address(napi_env env, napi_callback_info info);
napi_value decode_host(napi_env env, napi_callback_info info);

// socket.c
int open_socket(endpoint *address, int buffer_bytes);
napi_value accept_runs(napi_env env, napi_callback_info info);
napi_value inspect_socket(napi_env env, napi_callback_info info);

// multicast.c
napi_value join_group(napi_env env, napi_callback_info info);
napi_value aim_at_group(napi_env env, napi_callback_info info);

// watcher.c
napi_value open_watcher(napi_env env, napi_callback_info info);
napi_value open_timer(napi_env env, napi_callback_info info);
napi_value watch(napi_env env, napi_callback_info info);
napi_value rest(napi_env env, napi_callback_info info);
napi_value close_watcher(napi_env env, napi_callback_info info);

// receive.c
void prepare_inbox(struct batches *batches, int slots);
napi_value receive_batch(napi_env env, napi_callback_info info);
napi_value copy_arrivals(napi_env env, napi_callback_info info);
napi_value take_error(napi_env env, napi_callback_info info);

// send.c
napi_value send_batch(napi_env env, napi_callback_info info);

// crypto.c
bool open_crypto(struct batches *batches);
void close_crypto(struct batches *batches);
napi_value seal(napi_env env, napi_callback_info info);
napi_value unseal(napi_env env, napi_callback_info info);

// crypto-group.c
napi_value seal_group(napi_env env, napi_callback_info info);
napi_value unseal_group(napi_env env, napi_callback_info info);

// heap.c
napi_value limit_spare_memory(napi_env env, napi_callback_info info);

// slice.c
napi_value shorten_slice(napi_env env, napi_callback_info info);

// galois.c
napi_value add_product(napi_env env, napi_callback_info info);
