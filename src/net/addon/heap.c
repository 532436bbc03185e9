// What the C library does with memory that has been freed.
#include "addon.h"
#include <malloc.h>

napi_value limit_spare_memory(napi_env env, napi_callback_info info) {
  int32_t bytes = to_int(env, read_call(env, info).args[0]);
  if (bytes < 0) return refuse(env, "Expected a number of bytes");
#ifdef M_TRIM_THRESHOLD
  mallopt(M_TRIM_THRESHOLD, bytes);
#endif
  return NULL;
}
