// The addon's exports, made once for each thread that loads it.
#include "addon.h"

static bool define(napi_env env, napi_value exports, napi_property_descriptor property) {
  return napi_define_properties(env, exports, 1, &property) == napi_ok;
}

// The property can be neither changed nor deleted, so the memory lives as long as the exports.
static void *share(napi_env env, napi_value exports, const char *name, size_t bytes) {
  void *data;
  napi_value buffer;
  if (napi_create_arraybuffer(env, bytes, &data, &buffer) != napi_ok) return NULL;
  return define(env, exports, (napi_property_descriptor){.utf8name = name, .value = buffer}) ? data : NULL;
}

static bool share_batches(napi_env env, napi_value exports, struct batches *batches) {
  return (batches->wall_offset_ms = share(env, exports, "wallOffset", sizeof(double))) &&
         (batches->arrivals = share(env, exports, "arrivals", BATCH * sizeof(struct arrival))) &&
         (batches->departures = share(env, exports, "departures", BATCH * sizeof(struct departure))) &&
         (batches->outbox = share(env, exports, "outbox", OUTBOX_BYTES));
}

static void free_batches(napi_env env, void *batches, void *hint) {
  (void)env;
  (void)hint;
  if (batches) close_crypto(batches);
  free(batches);
}

static const struct {
  const char *name;
  napi_callback function;
} FUNCTIONS[] = {
    {"encodeAddress", encode_address},
    {"decodeHost", decode_host},
    {"open", open_watcher},
    {"openTimer", open_timer},
    {"watch", watch},
    {"rest", rest},
    {"close", close_watcher},
    {"acceptRuns", accept_runs},
    {"inspect", inspect_socket},
    {"join", join_group},
    {"aim", aim_at_group},
    {"receive", receive_batch},
    {"copyArrivals", copy_arrivals},
    {"takeError", take_error},
    {"send", send_batch},
    {"seal", seal},
    {"unseal", unseal},
    {"sealGroup", seal_group},
    {"unsealGroup", unseal_group},
    {"addProduct", add_product},
    {"limitSpareMemory", limit_spare_memory},
    {"shortenSlice", shorten_slice},
};

NAPI_MODULE_INIT() {
  struct batches *batches = calloc(1, sizeof *batches);
  napi_set_instance_data(env, batches, free_batches, NULL);
  if (!batches || !share_batches(env, exports, batches)) {
    napi_throw_error(env, NULL, "No memory for the socket buffers");
    return NULL;
  }
  prepare_inbox(batches, BATCH);
  for (size_t i = 0; i < sizeof FUNCTIONS / sizeof *FUNCTIONS; i++) {
    define(env, exports,
           (napi_property_descriptor){
               .utf8name = FUNCTIONS[i].name, .method = FUNCTIONS[i].function, .data = batches});
  }
  napi_value has_crypto = NULL;
  napi_get_boolean(env, open_crypto(batches), &has_crypto);
  napi_set_named_property(env, exports, "hasCrypto", has_crypto);
  napi_set_named_property(env, exports, "version", from_int(env, INTERFACE_VERSION));
  return exports;
}
