// Tells Linux's scheduler that the calling thread works in short turns. Kernels before 6.12 ignore it.
#include "addon.h"
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

// The first version of the kernel's sched_attr, which only the newest C libraries declare.
struct schedule {
  uint32_t size, policy;
  uint64_t flags;
  int32_t nice;
  uint32_t priority;
  uint64_t slice_ns, deadline_ns, period_ns;
};

enum { SHORTEST_SLICE_NS = 100000, RESET_ON_FORK = 1 };

napi_value shorten_slice(napi_env env, napi_callback_info info) {
  (void)env;
  (void)info;
  struct schedule schedule = {0};
  if (syscall(SYS_sched_getattr, 0, &schedule, sizeof schedule, 0) < 0) return NULL;
  // Whoever chose another policy, or a raised priority, may want it passed on to an encoder that we start.
  if (schedule.policy != SCHED_OTHER || schedule.nice < 0) return NULL;
  schedule.slice_ns = SHORTEST_SLICE_NS;
  schedule.flags = RESET_ON_FORK;
  syscall(SYS_sched_setattr, 0, &schedule, 0);
  return NULL;
}
