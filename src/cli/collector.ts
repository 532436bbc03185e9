import { setFlagsFromString } from 'node:v8';

/**
 * Packets die young, so a collection has little to do, and waking V8's helper threads for it costs
 * more than they save. The library leaves the application's collector alone.
 */
export function collectOnOneThread(): void {
  setFlagsFromString('--no-parallel-scavenge');
  setFlagsFromString('--no-concurrent-array-buffer-sweeping');
}
