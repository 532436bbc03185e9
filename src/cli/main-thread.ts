import { readdirSync } from 'node:fs';
import { constants, getPriority, setPriority } from 'node:os';
import { loadAddon } from '../net/native/binding.js';

/** More would leave the main thread waiting long for a helper, where other programs keep every core busy. */
const NICENESS_STEP = 10;

function attempt(step: () => void): void {
  try {
    step();
  } catch {
    // Only Linux has these calls, it may forbid them, and a thread may have ended.
  }
}

/**
 * V8 marks the heap on four threads, however few the cores, and for a large heap they would hold packets up.
 * So they get a lower priority, which cannot be undone. Even then a thread that wakes waits for the running
 * one's slice of time to end, unless its own is shorter.
 */
export function favourMainThread(): void {
  attempt(() => {
    const niceness = Math.min(getPriority() + NICENESS_STEP, constants.priority.PRIORITY_LOW);
    for (const id of readdirSync('/proc/self/task').map(Number))
      if (id !== process.pid) attempt(() => setPriority(id, niceness));
  });
  attempt(() => loadAddon().shortenSlice());
}
