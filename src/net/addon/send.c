// Sends the departures in the outbox.
#include "addon.h"

static void add_control(struct msghdr *header, int level, int type, const void *data, size_t size) {
  struct cmsghdr *control = (void *)((uint8_t *)header->msg_control + header->msg_controllen);
  *control = (struct cmsghdr){.cmsg_len = CMSG_LEN(size), .cmsg_level = level, .cmsg_type = type};
  memcpy(CMSG_DATA(control), data, size);
  header->msg_controllen += CMSG_SPACE(size);
}

// The destination's family decides which options apply, whatever the socket's own.
static void add_controls(struct msghdr *header, const struct departure *departure) {
  bool v4 = departure->to.any.sa_family == AF_INET;
  if (departure->segment_bytes) {
    uint16_t bytes = departure->segment_bytes;
    add_control(header, SOL_UDP, UDP_SEGMENT, &bytes, sizeof bytes);
  }
  if (departure->traffic_class) {
    int value = departure->traffic_class;
    add_control(header, v4 ? IPPROTO_IP : IPPROTO_IPV6, v4 ? IP_TOS : IPV6_TCLASS, &value, sizeof value);
  }
  if (departure->from.any.sa_family != departure->to.any.sa_family) return;
  if (v4) {
    struct in_pktinfo source = {.ipi_spec_dst = departure->from.v4.sin_addr};
    add_control(header, IPPROTO_IP, IP_PKTINFO, &source, sizeof source);
  } else {
    struct in6_pktinfo source = {.ipi6_addr = departure->from.v6.sin6_addr};
    add_control(header, IPPROTO_IPV6, IPV6_PKTINFO, &source, sizeof source);
  }
}

napi_value send_batch(napi_env env, napi_callback_info info) {
  struct call call = read_call(env, info);
  struct messages *messages = &call.batches->outgoing;
  int count = to_int(env, call.args[1]);
  if (count < 1 || count > BATCH) return from_int(env, -EINVAL);
  size_t offset = 0;
  for (int i = 0; i < count; i++) {
    struct departure *departure = &call.batches->departures[i];
    if (departure->bytes > OUTBOX_BYTES - offset) return from_int(env, -EINVAL);
    messages->vectors[i] = (struct iovec){call.batches->outbox + offset, departure->bytes};
    messages->headers[i].msg_hdr = (struct msghdr){
        .msg_name = &departure->to,
        .msg_namelen = endpoint_size(&departure->to),
        .msg_iov = &messages->vectors[i],
        .msg_iovlen = 1,
        .msg_control = messages->controls[i],
    };
    add_controls(&messages->headers[i].msg_hdr, departure);
    offset += departure->bytes;
  }
  int sent = sendmmsg(to_int(env, call.args[0]), messages->headers, count, 0);
  return from_int(env, sent < 0 ? -errno : sent);
}
