import { readdirSync } from 'node:fs';
import { constants, getPriority, setPriority } from 'node:os';

/** More would leave the main thread waiting long for a helper, where other programs keep every core busy. */
const NICENESS_STEP = 10;

/**
 * V8 marks the heap on four threads, however few the cores, and for a large heap they would hold packets up.
 * On Linux each thread has a priority of its own. Lowering it cannot be undone.
 */
export function lowerHelperThreads(): void {
  try {
    const niceness = Math.min(getPriority() + NICENESS_STEP, constants.priority.PRIORITY_LOW);
    for (const id of readdirSync('/proc/self/task').map(Number))
      if (id !== process.pid) setPriority(id, niceness);
  } catch {
    // Elsewhere, and where that is forbidden, they keep the priority that they have.
  }
}
