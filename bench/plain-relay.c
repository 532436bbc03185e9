// The floor for the relay benchmark: forwards UDP on loopback and does nothing else.
// Usage: plain-relay LISTEN_PORT TO_PORT
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <netinet/udp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { BATCH = 48, SLOT_BYTES = 1344 };

static uint8_t data[BATCH][SLOT_BYTES];
static _Alignas(struct cmsghdr) uint8_t controls[BATCH][CMSG_SPACE(sizeof(uint16_t))];
static struct iovec slots[BATCH], datagrams[BATCH];
static struct mmsghdr incoming[BATCH], outgoing[BATCH];

static struct sockaddr_in loopback(const char *port) {
  return (struct sockaddr_in){AF_INET, htons(atoi(port)), {htonl(INADDR_LOOPBACK)}, {0}};
}

// Joins datagrams of equal size into segmented runs, and gives the number of messages.
static int join(int count) {
  int messages = 0;
  for (int i = 0; i < count; i++) {
    datagrams[i] = (struct iovec){data[i], incoming[i].msg_len};
    if (i == 0 || datagrams[i].iov_len != datagrams[i - 1].iov_len) {
      outgoing[messages++].msg_hdr = (struct msghdr){.msg_iov = &datagrams[i], .msg_iovlen = 1};
      continue;
    }
    struct msghdr *run = &outgoing[messages - 1].msg_hdr;
    struct cmsghdr *control = (struct cmsghdr *)controls[messages - 1];
    *control = (struct cmsghdr){CMSG_LEN(sizeof(uint16_t)), SOL_UDP, UDP_SEGMENT};
    *(uint16_t *)CMSG_DATA(control) = datagrams[i].iov_len;
    run->msg_iovlen++;
    run->msg_control = control;
    run->msg_controllen = sizeof *controls;
  }
  return messages;
}

int main(int argc, char **argv) {
  if (argc != 3) return fputs("usage: plain-relay LISTEN_PORT TO_PORT\n", stderr), 2;
  struct sockaddr_in from = loopback(argv[1]), to = loopback(argv[2]);
  int in = socket(AF_INET, SOCK_DGRAM, 0), out = socket(AF_INET, SOCK_DGRAM, 0), buffer_bytes = 4 << 20;
  setsockopt(in, SOL_SOCKET, SO_RCVBUF, &buffer_bytes, sizeof buffer_bytes);
  if (bind(in, (struct sockaddr *)&from, sizeof from) || connect(out, (struct sockaddr *)&to, sizeof to)) {
    return perror("plain-relay"), 1;
  }
  for (int i = 0; i < BATCH; i++) {
    slots[i] = (struct iovec){data[i], SLOT_BYTES};
    incoming[i].msg_hdr = (struct msghdr){.msg_iov = &slots[i], .msg_iovlen = 1};
  }
  for (;;) sendmmsg(out, outgoing, join(recvmmsg(in, incoming, BATCH, MSG_WAITFORONE, NULL)), 0);
}
