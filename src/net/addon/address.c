// Socket addresses to and from text.
#include "addon.h"
#include <netdb.h>

enum { HOST_BYTES = 128 };

socklen_t endpoint_size(const endpoint *address) {
  return address->any.sa_family == AF_INET ? sizeof address->v4 : sizeof address->v6;
}

napi_value encode_address(napi_env env, napi_callback_info info) {
  struct call call = read_call(env, info);
  char host[HOST_BYTES] = "";
  napi_get_value_string_utf8(env, call.args[0], host, sizeof host, NULL);
  int port = to_int(env, call.args[1]);
  endpoint *address = to_endpoint(env, call.args[2]);
  if (!address) return NULL;
  return from_int(env, strchr(host, ':') ? uv_ip6_addr(host, port, &address->v6)
                                         : uv_ip4_addr(host, port, &address->v4));
}

napi_value decode_host(napi_env env, napi_callback_info info) {
  const endpoint *address = to_endpoint(env, read_call(env, info).args[0]);
  if (!address) return NULL;
  char host[HOST_BYTES] = "";
  getnameinfo(&address->any, endpoint_size(address), host, sizeof host, NULL, 0, NI_NUMERICHOST);
  napi_value result = NULL;
  napi_create_string_utf8(env, host, NAPI_AUTO_LENGTH, &result);
  return result;
}
