/**
 * Nobody awaits a callback, so the rejection of an `async` one would reach the process. This hands its
 * promise to `watch`. Any other callback is given back as it is, and costs nothing more.
 */
export function watchIfAsync<Args extends unknown[]>(
  callback: (...args: Args) => void,
  watch: (work: Promise<unknown>) => void,
): (...args: Args) => void {
  if ((callback as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] !== 'AsyncFunction')
    return callback;
  return (...args) => watch(callback(...args) as unknown as Promise<unknown>);
}
