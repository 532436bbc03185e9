export interface Watcher {
  watch(work: Promise<unknown>): void;
}

/**
 * Nobody awaits a callback, so the rejection of an `async` one would reach the process. This hands its
 * promise to the watcher. Any other callback is given back as it is, and costs nothing more.
 */
export function watchIfAsync<Args extends unknown[]>(
  callback: (...args: Args) => void,
  watcher: Watcher | undefined,
): (...args: Args) => void {
  if (!watcher || (callback as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] !== 'AsyncFunction')
    return callback;
  return (...args) => watcher.watch(callback(...args) as unknown as Promise<unknown>);
}
