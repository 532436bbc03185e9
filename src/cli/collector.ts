// The command line tunes V8's garbage collector. The library leaves the application's alone.
import { setFlagsFromString } from 'node:v8';

/** Call once start-up is over: after a change of flags, Node compiles its own modules afresh. */
export function tuneCollector(): void {
  // Packets die young, so a collection has little to do, and waking helper threads costs more than they save.
  setFlagsFromString('--no-parallel-scavenge');
  setFlagsFromString('--no-concurrent-array-buffer-sweeping');
  // V8 would let the heap grow to four times what is live, which a flood of short-lived streams would fill.
  setFlagsFromString('--heap-growing-percent=50');
}
