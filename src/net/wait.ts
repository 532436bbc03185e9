import { setImmediate, setTimeout } from 'node:timers/promises';

/** How long a socket that is stopping may go on reading or sending. */
const GRACE_MS = 500;

/** Waits for a send queue to empty, but not for ever. */
export async function waitUntil(isDone: () => boolean): Promise<void> {
  const deadlineMs = performance.now() + GRACE_MS;
  while (!isDone() && performance.now() < deadlineMs) await setTimeout(1);
}

/** Calls `step` once each turn of the event loop while it finds work, but not for ever. */
export async function eachTurnWhile(step: () => boolean): Promise<void> {
  const deadlineMs = performance.now() + GRACE_MS;
  do await setImmediate();
  while (step() && performance.now() < deadlineMs);
}
