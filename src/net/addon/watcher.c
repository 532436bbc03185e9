// Owns a timer and, unless `fd` is -1, a socket. It calls JavaScript from the event loop when either is ready.
#include "addon.h"
#include <unistd.h>

struct watcher {
  uv_poll_t poll;
  uv_timer_t timer;
  int fd;
  bool is_released;
  napi_env env;
  napi_ref callback;
  napi_async_cleanup_hook_handle cleanup;
};

static void call_back(struct watcher *watcher, int events) {
  napi_env env = watcher->env;
  napi_handle_scope scope;
  if (napi_open_handle_scope(env, &scope) != napi_ok) return;
  napi_value callback = NULL, error, argument = from_int(env, events);
  napi_get_reference_value(env, watcher->callback, &callback);
  if (napi_make_callback(env, NULL, callback, callback, 1, &argument, NULL) == napi_pending_exception &&
      napi_get_and_clear_last_exception(env, &error) == napi_ok) {
    napi_fatal_exception(env, error);
  }
  napi_close_handle_scope(env, scope);
}

static void on_ready(uv_poll_t *poll, int status, int events) { call_back(poll->data, status < 0 ? status : events); }

static void on_rested(uv_timer_t *timer) { call_back(timer->data, UV_READABLE); }

static void on_closed(uv_handle_t *timer) {
  struct watcher *watcher = timer->data;
  napi_remove_async_cleanup_hook(watcher->cleanup);
  free(watcher);
}

static void on_poll_closed(uv_handle_t *poll) {
  struct watcher *watcher = poll->data;
  uv_close((uv_handle_t *)&watcher->timer, on_closed);
}

// Also runs when a worker thread ends with the socket open; the thread then waits for on_closed.
static void release(napi_async_cleanup_hook_handle hook, void *data) {
  (void)hook;
  struct watcher *watcher = data;
  if (watcher->is_released) return;
  watcher->is_released = true;
  uv_timer_stop(&watcher->timer);
  if (watcher->fd < 0) {
    uv_close((uv_handle_t *)&watcher->timer, on_closed);
  } else {
    uv_close((uv_handle_t *)&watcher->poll, on_poll_closed);
    close(watcher->fd);
  }
  napi_delete_reference(watcher->env, watcher->callback);
}

// The callback also serves as the watcher's handle in JavaScript.
static int start_watcher(napi_env env, int fd, napi_value callback) {
  uv_loop_t *loop;
  if (napi_get_uv_event_loop(env, &loop) != napi_ok) return -EINVAL;
  struct watcher *watcher = calloc(1, sizeof *watcher);
  if (!watcher) return -ENOMEM;
  int status = fd < 0 ? 0 : uv_poll_init(loop, &watcher->poll, fd);
  if (status < 0) {
    free(watcher);
    return status;
  }
  uv_timer_init(loop, &watcher->timer);
  watcher->poll.data = watcher->timer.data = watcher;
  watcher->fd = fd;
  watcher->env = env;
  napi_create_reference(env, callback, 1, &watcher->callback);
  napi_wrap(env, callback, watcher, NULL, NULL, NULL);
  napi_add_async_cleanup_hook(env, release, watcher, &watcher->cleanup);
  return 0;
}

napi_value open_watcher(napi_env env, napi_callback_info info) {
  struct call call = read_call(env, info);
  endpoint *address = to_endpoint(env, call.args[0]);
  if (!address) return NULL;
  int fd = open_socket(address, to_int(env, call.args[1]));
  if (fd < 0) return from_int(env, fd);
  int status = start_watcher(env, fd, call.args[2]);
  if (status < 0) close(fd);
  return from_int(env, status < 0 ? status : fd);
}

napi_value open_timer(napi_env env, napi_callback_info info) {
  return from_int(env, start_watcher(env, -1, read_call(env, info).args[0]));
}

napi_value watch(napi_env env, napi_callback_info info) {
  struct call call = read_call(env, info);
  void *data;
  if (napi_unwrap(env, call.args[0], &data) != napi_ok) return NULL;
  struct watcher *watcher = data;
  if (watcher->fd < 0) return NULL;
  uv_poll_start(&watcher->poll, to_int(env, call.args[1]) & (UV_READABLE | UV_WRITABLE), on_ready);
  return NULL;
}

napi_value rest(napi_env env, napi_callback_info info) {
  struct call call = read_call(env, info);
  void *data;
  if (napi_unwrap(env, call.args[0], &data) != napi_ok) return NULL;
  struct watcher *watcher = data;
  uv_update_time(watcher->timer.loop);
  uv_timer_start(&watcher->timer, on_rested, (uint32_t)to_int(env, call.args[1]), 0);
  return NULL;
}

napi_value close_watcher(napi_env env, napi_callback_info info) {
  void *watcher;
  if (napi_remove_wrap(env, read_call(env, info).args[0], &watcher) == napi_ok) release(NULL, watcher);
  return NULL;
}
