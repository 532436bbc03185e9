// An RTP load generator and sink for a relay under test, on loopback only (Linux).
//
// Usage: rtpload RELAY_PORT SINK_PORT FAR_PORT STREAMS PID
//
// It sends to RELAY_PORT, and counts what the relay passes to SINK_PORT. Unless FAR_PORT is 0, all
// of that goes on to a receiver there, whose feedback goes back to the relay as it comes. So the relay
// has a live far end, yet is timed over one hop and never pays for waking the next process.
//
// Each line of input, "PPS BURST SECONDS MIN_BYTES MAX_BYTES SEGMENT", is one run, answered by a line
// of JSON. The streams go on from run to run. Delay is from just before a burst is sent to the kernel's
// receive timestamp. CPU time is that of all the threads of PID.
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <netinet/udp.h>
#include <poll.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

enum { BATCH = 48, MAX_BYTES = 1300, SLOT_BYTES = 2048, HEADER_BYTES = 12, FIRST_SSRC = 0x10000000 };
static const int64_t SECOND = 1000000000;

struct load { double pps, seconds; int burst, min_bytes, max_bytes, segment; };
struct sample { int64_t arrival_ns, delay_ns; };

static int source_fd, sink_fd, far_fd, streams, history;
static struct sockaddr_in relay_in, relay_out, far_end;
static int64_t packets_made, *sent_ns;
static uint32_t sink_drops;
static struct run { int64_t start_ns, received, feedback, reports, capacity; struct sample *samples; } run;

static void check(bool ok, const char *what) {
  if (!ok) perror(what), exit(1);
}

static int64_t to_ns(struct timespec time) { return time.tv_sec * SECOND + time.tv_nsec; }

static int64_t now_ns(clockid_t clock) {
  struct timespec time;
  check(clock_gettime(clock, &time) == 0, "clock_gettime");
  return to_ns(time);
}

static struct sockaddr_in loopback(int port) {
  return (struct sockaddr_in){AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {0}};
}

static int open_socket(int port) {
  int fd = socket(AF_INET, SOCK_DGRAM, 0), on = 1, buffer_bytes = 4 << 20;
  struct sockaddr_in address = loopback(port);
  setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &buffer_bytes, sizeof buffer_bytes);
  setsockopt(fd, SOL_SOCKET, SO_TIMESTAMPNS, &on, sizeof on);
  setsockopt(fd, SOL_SOCKET, SO_RXQ_OVFL, &on, sizeof on);
  check(bind(fd, (struct sockaddr *)&address, sizeof address) == 0, "bind");
  return fd;
}

// Sends datagrams of one size as a single segmented run if `segment` allows, which spares our own CPU.
static void send_all(int fd, struct sockaddr_in *to, struct iovec *datagrams, int count, bool segment) {
  struct mmsghdr messages[BATCH];
  for (int i = 0; i < count; i++) {
    messages[i].msg_hdr = (struct msghdr){to, sizeof *to, &datagrams[i], 1, NULL, 0, 0};
    segment &= datagrams[i].iov_len == datagrams[0].iov_len;
  }
  _Alignas(struct cmsghdr) uint8_t control[CMSG_SPACE(sizeof(uint16_t))] = {0};
  if (segment && count > 1) {
    *(struct cmsghdr *)control = (struct cmsghdr){CMSG_LEN(sizeof(uint16_t)), SOL_UDP, UDP_SEGMENT};
    *(uint16_t *)CMSG_DATA((struct cmsghdr *)control) = datagrams[0].iov_len;
    messages[0].msg_hdr = (struct msghdr){to, sizeof *to, datagrams, count, control, sizeof control, 0};
    count = 1;
  }
  check(count == 0 || sendmmsg(fd, messages, count, 0) == count, "sendmmsg");
}

// Send times are kept by stream and sequence number, since SRTP would hide one in the payload.
static int64_t *send_time(uint32_t stream, uint16_t sequence) {
  return &sent_ns[sequence % history * streams + stream];
}

static void record(const uint8_t *data, struct msghdr *header) {
  if (data[1] >= 192 && data[1] <= 223) {
    run.reports++;
    return;
  }
  int64_t arrival_ns = 0;
  for (struct cmsghdr *c = CMSG_FIRSTHDR(header); c; c = CMSG_NXTHDR(header, c)) {
    if (c->cmsg_type == SO_RXQ_OVFL) memcpy(&sink_drops, CMSG_DATA(c), sizeof sink_drops);
    if (c->cmsg_type == SCM_TIMESTAMPNS) arrival_ns = to_ns(*(struct timespec *)CMSG_DATA(c));
  }
  uint32_t stream = ntohl(*(const uint32_t *)(data + 8)) - FIRST_SSRC;
  if (stream >= (uint32_t)streams) return;
  int64_t left_ns = *send_time(stream, data[2] << 8 | data[3]);
  if (left_ns < run.start_ns || run.received == run.capacity) return;
  run.samples[run.received++] = (struct sample){arrival_ns, arrival_ns - left_ns};
}

static int read_sink(void) {
  static _Alignas(struct cmsghdr) uint8_t data[BATCH][SLOT_BYTES], controls[BATCH][128];
  struct sockaddr_in peers[BATCH];
  struct iovec slots[BATCH], onward[BATCH];
  struct mmsghdr messages[BATCH];
  for (int i = 0; i < BATCH; i++) {
    slots[i] = (struct iovec){data[i], SLOT_BYTES};
    messages[i].msg_hdr = (struct msghdr){&peers[i], sizeof *peers, &slots[i], 1, controls[i], 128, 0};
  }
  int count = recvmmsg(sink_fd, messages, BATCH, MSG_DONTWAIT, NULL), forwarded = 0;
  for (int i = 0; i < count; i++) {
    slots[i].iov_len = messages[i].msg_len;
    if (messages[i].msg_len < HEADER_BYTES) continue;
    relay_out = peers[i];
    record(data[i], &messages[i].msg_hdr);
    onward[forwarded++] = slots[i];
  }
  if (far_end.sin_port) send_all(far_fd, &far_end, onward, forwarded, true);
  return count;
}

static void return_feedback(void) {
  uint8_t data[SLOT_BYTES];
  for (ssize_t bytes; (bytes = recv(far_fd, data, sizeof data, MSG_DONTWAIT)) >= 0; run.feedback++)
    send_all(sink_fd, &relay_out, &(struct iovec){data, bytes}, 1, false);
}

// Feedback must not wait for our next burst, or the relay would always get the two at once.
static void sleep_until(int64_t due_ns) {
  for (int64_t left_ns; (left_ns = due_ns - now_ns(CLOCK_MONOTONIC)) > 0;) {
    struct timespec left = {left_ns / SECOND, left_ns % SECOND};
    if (ppoll(&(struct pollfd){far_fd, POLLIN, 0}, 1, &left, NULL) > 0) return_feedback();
  }
}

static void drain(void) {
  return_feedback();
  while (read_sink() == BATCH) {}
  while (recv(source_fd, NULL, 0, MSG_DONTWAIT) >= 0) run.feedback++;
}

// With one stream a burst is a video frame. With more, they take turns packet by packet.
static void send_burst(const struct load *load) {
  static uint32_t data[BATCH][MAX_BYTES / 4];
  struct iovec datagrams[BATCH];
  uint32_t timestamp = now_ns(CLOCK_MONOTONIC) / 1000 * 9 / 100;
  int64_t left_ns = now_ns(CLOCK_REALTIME);
  for (int i = 0; i < load->burst; i++, packets_made++) {
    uint32_t stream = packets_made % streams, marker = streams > 1 || i == load->burst - 1;
    uint16_t sequence = packets_made / streams;
    data[i][0] = htonl(2u << 30 | marker << 23 | 96 << 16 | sequence);
    data[i][1] = htonl(timestamp);
    data[i][2] = htonl(FIRST_SSRC + stream);
    datagrams[i] = (struct iovec){data[i], load->min_bytes + rand() % (load->max_bytes - load->min_bytes + 1)};
    *send_time(stream, sequence) = left_ns;
  }
  send_all(source_fd, &relay_in, datagrams, load->burst, load->segment);
}

// Gives the seconds that it took, which are more than asked if we could not keep up.
static double offer(const struct load *load, int64_t bursts) {
  int64_t start = now_ns(CLOCK_MONOTONIC);
  for (int64_t i = 0; i < bursts; i++) {
    sleep_until(start + (int64_t)(i * load->burst / load->pps * SECOND));
    // Just before a burst the relay is idle, so our reading does not add to its delay.
    if (packets_made % 20 < load->burst) drain();
    send_burst(load);
  }
  return (double)(now_ns(CLOCK_MONOTONIC) - start) / SECOND + load->burst / load->pps;
}

static void await_stragglers(void) {
  for (int quiet_ms = 0; run.received < run.capacity && quiet_ms < 200;) {
    int64_t before = run.received;
    usleep(1000);
    drain();
    quiet_ms = run.received == before ? quiet_ms + 1 : 0;
  }
}

// The fewest and the most packets that arrived in any one second while the load lasted.
static void print_windows(int64_t end_ns) {
  int64_t fewest = -1, most = -1;
  for (int64_t first = 0, past = 0; first < run.received; first++) {
    int64_t limit_ns = run.samples[first].arrival_ns + SECOND;
    if (limit_ns > end_ns) break;
    while (past < run.received && run.samples[past].arrival_ns < limit_ns) past++;
    if (fewest < 0 || past - first - 1 < fewest) fewest = past - first - 1;
    if (past - first > most) most = past - first;
  }
  printf(",\"fewestPerSecond\":%ld,\"mostPerSecond\":%ld", fewest, most);
}

static int by_delay(const void *a, const void *b) {
  int64_t x = ((const struct sample *)a)->delay_ns, y = ((const struct sample *)b)->delay_ns;
  return (x > y) - (x < y);
}

static void measure(const struct load *load, clockid_t cpu_clock) {
  int64_t bursts = load->pps * load->seconds / load->burst, sent = bursts * load->burst;
  run = (struct run){.capacity = sent, .samples = calloc(sent + 1, sizeof *run.samples)};
  check(run.samples, "calloc");
  uint32_t drops_before = sink_drops;
  int64_t cpu_before = now_ns(cpu_clock);
  run.start_ns = now_ns(CLOCK_REALTIME);
  double seconds = offer(load, bursts);
  int64_t end_ns = now_ns(CLOCK_REALTIME);
  await_stragglers();
  printf("{\"cpuUs\":%.0f,\"sent\":%ld,\"received\":%ld", (now_ns(cpu_clock) - cpu_before) / 1e3, sent, run.received);
  printf(",\"offeredPerSecond\":%.0f,\"sinkDrops\":%u", sent / seconds, sink_drops - drops_before);
  printf(",\"feedback\":%ld,\"reports\":%ld", run.feedback, run.reports);
  print_windows(end_ns);
  qsort(run.samples, run.received, sizeof *run.samples, by_delay);
  printf(",\"p99Us\":%.0f}\n", run.samples[run.received * 99 / 100].delay_ns / 1e3);
  fflush(stdout);
  free(run.samples);
  run = (struct run){0};
}

// RTCP keeps flowing between runs, as it would while an encoder pauses.
static bool next_load(struct load *load) {
  struct pollfd watched[] = {{STDIN_FILENO, POLLIN, 0}, {sink_fd, POLLIN, 0}, {source_fd, POLLIN, 0}, {far_fd, POLLIN, 0}};
  while (poll(watched, 4, -1) > 0 && !watched[0].revents) drain();
  return scanf("%lf %d %lf %d %d %d", &load->pps, &load->burst, &load->seconds, &load->min_bytes,
               &load->max_bytes, &load->segment) == 6;
}

static bool is_sound(const struct load *load) {
  return load->pps > 0 && load->seconds > 0 && load->burst >= 1 && load->burst <= BATCH &&
         load->min_bytes >= HEADER_BYTES && load->min_bytes <= load->max_bytes && load->max_bytes <= MAX_BYTES;
}

int main(int argc, char **argv) {
  clockid_t cpu_clock;
  if (argc != 6 || (streams = atoi(argv[4])) < 1 || clock_getcpuclockid(atoi(argv[5]), &cpu_clock) != 0) {
    fputs("usage: rtpload RELAY_PORT SINK_PORT FAR_PORT STREAMS PID\n", stderr);
    return 2;
  }
  relay_in = loopback(atoi(argv[1]));
  far_end = loopback(atoi(argv[3]));
  sink_fd = open_socket(atoi(argv[2]));
  source_fd = open_socket(0);
  far_fd = open_socket(0);
  history = streams > 16 ? 256 : 65536;
  check((sent_ns = calloc((size_t)history * streams, sizeof *sent_ns)), "calloc");
  prctl(PR_SET_TIMERSLACK, 1);
  for (struct load load; next_load(&load); measure(&load, cpu_clock)) {
    if (!is_sound(&load)) return fputs("rtpload: that load is out of range\n", stderr), 2;
  }
  return 0;
}
