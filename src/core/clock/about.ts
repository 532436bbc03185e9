// Waking a process costs more than a routine check does, so such checks join a wake-up that comes just before them.
import type { Clock, Timer } from './clock.js';
import { onGrid } from './grid.js';
import { QueuedTimer } from './timer-queue.js';

/** Just over the time between two frames of video. */
const EARLY_MS = 42;

/** Like `clock.at`, but a real clock that is awake a little earlier calls back then. */
export function atAbout(clock: Clock, timeMs: number, callback: () => void): Timer {
  const timer = clock.at(timeMs, callback);
  if (timer instanceof QueuedTimer) timer.earliestMs = timeMs - EARLY_MS;
  return timer;
}

/** Like `clock.every`, for a period far longer than a tick may come early. */
export function everyAbout(clock: Clock, periodMs: number, callback: () => void): Timer {
  return onGrid(clock, periodMs, callback, atAbout);
}
