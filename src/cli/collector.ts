// The command line tunes V8's garbage collector. The library leaves the application's alone.
import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';

const LARGE_HEAP_BYTES = 40e6;
const CHECK_MS = 500;

/**
 * V8 would let the heap grow to four times what is live, which a flood of short-lived streams would fill.
 * But a heap with less room than its young generation is collected without a break, so a small one gets more.
 */
function growingPercent(): number {
  const old = getHeapSpaceStatistics().find((space) => space.space_name === 'old_space');
  return (old?.space_used_size ?? 0) > LARGE_HEAP_BYTES ? 50 : 200;
}

/** Call once start-up is over: after a change of flags, Node compiles its own modules afresh. */
export function tuneCollector(): void {
  // Packets die young, so a collection has little to do, and waking helper threads costs more than they save.
  setFlagsFromString('--no-parallel-scavenge');
  setFlagsFromString('--no-concurrent-array-buffer-sweeping');
  const limitGrowth = (): void => setFlagsFromString(`--heap-growing-percent=${growingPercent()}`);
  limitGrowth();
  setInterval(limitGrowth, CHECK_MS).unref();
}
