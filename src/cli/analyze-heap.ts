import { getHeapStatistics, setFlagsFromString } from 'node:v8';

const LARGE_HEAP_BYTES = 40e6;
const CHECK_MS = 100;

/**
 * V8 lets the heap grow to four times what is live, which with thousands of streams is most of the
 * memory. Collecting sooner slows an ordinary capture down, so that starts only once the heap is large.
 */
export function curbHeapGrowth(): void {
  const timer = setInterval(() => {
    if (getHeapStatistics().used_heap_size < LARGE_HEAP_BYTES) return;
    setFlagsFromString('--heap-growing-percent=50');
    clearInterval(timer);
  }, CHECK_MS).unref();
}
