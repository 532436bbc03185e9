// Reads datagrams into the inbox, and ICMP errors from the error queue.
#include "addon.h"
#include <time.h>

#include <linux/errqueue.h>

static double to_ms(struct timespec time) { return time.tv_sec * 1e3 + time.tv_nsec / 1e6; }

static double now_ms(clockid_t clock) {
  struct timespec time;
  clock_gettime(clock, &time);
  return to_ms(time);
}

// The wall clock's lead over the monotonic one. Read again if we were preempted between the two.
static double wall_offset_ms(void) {
  for (int tries = 1;; tries++) {
    double before = now_ms(CLOCK_MONOTONIC), wall = now_ms(CLOCK_REALTIME), after = now_ms(CLOCK_MONOTONIC);
    if (after - before < 0.02 || tries == 4) return wall - (before + after) / 2;
  }
}

static bool is(const struct cmsghdr *control, int level, int type) {
  return control->cmsg_level == level && control->cmsg_type == type;
}

static void read_control(struct arrival *arrival, struct cmsghdr *control) {
  const void *data = CMSG_DATA(control);
  if (is(control, SOL_SOCKET, SCM_TIMESTAMPNS)) {
    arrival->wall_ms = to_ms(*(const struct timespec *)data);
  } else if (is(control, SOL_UDP, UDP_GRO)) {
    arrival->segment_bytes = *(const int *)data;
  } else if (is(control, IPPROTO_IP, IP_TOS)) {
    arrival->traffic_class = *(const uint8_t *)data;
  } else if (is(control, IPPROTO_IPV6, IPV6_TCLASS)) {
    arrival->traffic_class = *(const int *)data;
  } else if (is(control, IPPROTO_IP, IP_PKTINFO)) {
    arrival->to.v4.sin_family = AF_INET;
    arrival->to.v4.sin_addr = ((const struct in_pktinfo *)data)->ipi_spec_dst;
  } else if (is(control, IPPROTO_IPV6, IPV6_PKTINFO)) {
    const struct in6_addr *host = &((const struct in6_pktinfo *)data)->ipi6_addr;
    if (IN6_IS_ADDR_V4MAPPED(host) || IN6_IS_ADDR_MULTICAST(host)) return;
    arrival->to.v6 = (struct sockaddr_in6){.sin6_family = AF_INET6, .sin6_addr = *host};
  }
}

static void describe(struct arrival *arrival, struct mmsghdr *message) {
  struct msghdr *header = &message->msg_hdr;
  // Addresses are compared whole, so nothing of the slot's last datagram may remain.
  memset((uint8_t *)&arrival->from + header->msg_namelen, 0, sizeof(endpoint) - header->msg_namelen);
  memset(&arrival->to, 0, sizeof(endpoint));
  arrival->wall_ms = 0;
  arrival->traffic_class = arrival->segment_bytes = 0;
  arrival->bytes = message->msg_len;
  for (struct cmsghdr *control = CMSG_FIRSTHDR(header); control; control = CMSG_NXTHDR(header, control)) {
    read_control(arrival, control);
  }
}

static bool is_same_path(const struct arrival *a, const struct arrival *b) {
  return memcmp(&a->from, &b->from, sizeof a->from) == 0 && memcmp(&a->to, &b->to, sizeof a->to) == 0;
}

// Makes the first `slots` headers ready: the kernel overwrites the lengths in those that it uses.
void prepare_inbox(struct batches *batches, int slots) {
  struct messages *messages = &batches->incoming;
  for (int i = 0; i < slots; i++) {
    messages->vectors[i] = (struct iovec){batches->inbox[i], SLOT_BYTES};
    messages->headers[i].msg_hdr = (struct msghdr){
        .msg_name = &batches->arrivals[i].from,
        .msg_namelen = sizeof(endpoint),
        .msg_iov = &messages->vectors[i],
        .msg_iovlen = 1,
        .msg_control = messages->controls[i],
        .msg_controllen = CONTROL_BYTES,
    };
  }
}

napi_value receive_batch(napi_env env, napi_callback_info info) {
  struct call call = read_call(env, info);
  struct batches *batches = call.batches;
  int most = to_int(env, call.args[1]);
  if (most < 1 || most > BATCH) return from_int(env, -EINVAL);
  int count = recvmmsg(to_int(env, call.args[0]), batches->incoming.headers, most, 0, NULL);
  if (count < 0) return from_int(env, errno == EAGAIN ? 0 : -errno);
  *batches->wall_offset_ms = wall_offset_ms();
  for (int i = 0; i < count; i++) {
    struct arrival *arrival = &batches->arrivals[i];
    describe(arrival, &batches->incoming.headers[i]);
    arrival->is_on_same_path = i > 0 && is_same_path(arrival, arrival - 1);
  }
  prepare_inbox(batches, count);
  return from_int(env, count);
}

// The chunk comes with each call, since JavaScript may detach it at any time.
napi_value copy_arrivals(napi_env env, napi_callback_info info) {
  struct call call = read_call(env, info);
  void *chunk;
  size_t size;
  if (napi_get_arraybuffer_info(env, call.args[0], &chunk, &size) != napi_ok) size = 0;
  size_t offset = (uint32_t)to_int(env, call.args[1]);
  uint32_t index = to_int(env, call.args[2]), end = to_int(env, call.args[3]);
  for (; index < end && index < BATCH; index++) {
    struct arrival *arrival = &call.batches->arrivals[index];
    size_t bytes = arrival->bytes;
    offset = (offset + 7) & ~(size_t)7;
    if (bytes > SLOT_BYTES || offset + bytes >= size) break;
    memcpy((uint8_t *)chunk + offset, call.batches->inbox[index], bytes);
    arrival->offset = offset;
    offset += bytes;
  }
  return from_int(env, index);
}

static int icmp_error_in(struct msghdr *header) {
  for (struct cmsghdr *control = CMSG_FIRSTHDR(header); control; control = CMSG_NXTHDR(header, control)) {
    if (!is(control, IPPROTO_IP, IP_RECVERR) && !is(control, IPPROTO_IPV6, IPV6_RECVERR)) continue;
    const struct sock_extended_err *error = (const void *)CMSG_DATA(control);
    if (error->ee_origin == SO_EE_ORIGIN_ICMP || error->ee_origin == SO_EE_ORIGIN_ICMP6) return error->ee_errno;
  }
  return 0;
}

// Errors of local origin are passed over: the send that caused each has reported it.
napi_value take_error(napi_env env, napi_callback_info info) {
  struct call call = read_call(env, info);
  int fd = to_int(env, call.args[0]), error = 0;
  endpoint *destination = to_endpoint(env, call.args[1]);
  if (!destination) return NULL;
  while (error == 0) {
    _Alignas(struct cmsghdr) uint8_t controls[2 * CONTROL_BYTES];
    memset(destination, 0, sizeof *destination);
    struct msghdr header = {.msg_name = destination,
                            .msg_namelen = sizeof *destination,
                            .msg_control = controls,
                            .msg_controllen = sizeof controls};
    if (recvmsg(fd, &header, MSG_ERRQUEUE) < 0) break;
    error = icmp_error_in(&header);
  }
  return from_int(env, -error);
}
