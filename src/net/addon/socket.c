// Opens a socket with our options, and says what the kernel made of them.
#include "addon.h"
#include <linux/sock_diag.h>
#include <unistd.h>

// A refusal only costs the feature, which `rtpipe doctor` then shows as missing.
static void ask(int fd, int level, int name, int value) {
  setsockopt(fd, level, name, &value, sizeof value);
}

static bool is_wildcard(const endpoint *address) {
  return address->any.sa_family == AF_INET ? address->v4.sin_addr.s_addr == INADDR_ANY
                                           : IN6_IS_ADDR_UNSPECIFIED(&address->v6.sin6_addr);
}

static bool is_group(const endpoint *address) {
  return address->any.sa_family == AF_INET ? IN_MULTICAST(ntohl(address->v4.sin_addr.s_addr))
                                           : IN6_IS_ADDR_MULTICAST(&address->v6.sin6_addr);
}

static void set_options(int fd, const endpoint *address, int buffer_bytes) {
  ask(fd, SOL_SOCKET, SO_RCVBUF, buffer_bytes);
  ask(fd, SOL_SOCKET, SO_SNDBUF, buffer_bytes);
  ask(fd, SOL_SOCKET, SO_TIMESTAMPNS, 1);
  // Several programs may hear one group, and an IPv4 one only on the interface where each joined.
  ask(fd, SOL_SOCKET, SO_REUSEADDR, is_group(address));
  ask(fd, IPPROTO_IP, IP_MULTICAST_ALL, !is_group(address));
  // An IPv6 socket takes the IPv4 options too, for the IPv4 datagrams that it carries.
  ask(fd, IPPROTO_IP, IP_RECVTOS, 1);
  ask(fd, IPPROTO_IP, IP_RECVERR, 1);
  ask(fd, IPPROTO_IP, IP_PKTINFO, is_wildcard(address));
  if (address->any.sa_family != AF_INET6) return;
  ask(fd, IPPROTO_IPV6, IPV6_V6ONLY, 0);
  ask(fd, IPPROTO_IPV6, IPV6_RECVTCLASS, 1);
  ask(fd, IPPROTO_IPV6, IPV6_RECVERR, 1);
  ask(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, is_wildcard(address));
}

// Gives the descriptor, and leaves in `address` the port that was bound.
int open_socket(endpoint *address, int buffer_bytes) {
  int fd = socket(address->any.sa_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (fd < 0) return -errno;
  set_options(fd, address, buffer_bytes);
  socklen_t size = endpoint_size(address);
  if (bind(fd, &address->any, size) == 0 && getsockname(fd, &address->any, &size) == 0) return fd;
  int error = errno;
  close(fd);
  return -error;
}

napi_value accept_runs(napi_env env, napi_callback_info info) {
  ask(to_int(env, read_call(env, info).args[0]), SOL_UDP, UDP_GRO, 1);
  return NULL;
}

static bool read_option(int fd, int level, int name, void *value, socklen_t size) {
  return getsockopt(fd, level, name, value, &size) == 0;
}

napi_value inspect_socket(napi_env env, napi_callback_info info) {
  int fd = to_int(env, read_call(env, info).args[0]);
  int buffer_bytes = 0, segment_bytes;
  uint32_t memory[SK_MEMINFO_VARS] = {0};
  read_option(fd, SOL_SOCKET, SO_RCVBUF, &buffer_bytes, sizeof buffer_bytes);
  // SO_RXQ_OVFL gives the same counter, but only with a later datagram, which may never come.
  read_option(fd, SOL_SOCKET, SO_MEMINFO, memory, sizeof memory);
  // A kernel without UDP_SEGMENT ignores the request, and would send a run as one datagram.
  bool segments = read_option(fd, SOL_UDP, UDP_SEGMENT, &segment_bytes, sizeof segment_bytes);

  napi_value result = NULL, can_segment = NULL;
  napi_create_object(env, &result);
  napi_get_boolean(env, segments, &can_segment);
  // Linux doubles what it grants, to allow for its own bookkeeping.
  napi_set_named_property(env, result, "receiveBufferBytes", from_int(env, buffer_bytes / 2));
  napi_set_named_property(env, result, "drops", from_int(env, memory[SK_MEMINFO_DROPS]));
  napi_set_named_property(env, result, "canSegment", can_segment);
  return result;
}
