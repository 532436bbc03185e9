import { atAbout } from '../core/clock/about.js';
import type { Clock, Timer } from '../core/clock/clock.js';

const DRAIN_POLL_MS = 5;

/** One timer for work whose next deadline keeps moving. */
export class Alarm {
  private timer: Timer | undefined = undefined;
  private dueMs = Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly callback: () => void,
  ) {}

  /** Replaces the deadline. Infinity switches it off. With `isLoose`, it may ring a little early: see `atAbout`. */
  set(timeMs: number, isLoose = false): void {
    if (timeMs === this.dueMs) return;
    const { clock, ring } = this;
    this.timer?.cancel();
    this.dueMs = timeMs;
    if (timeMs < Infinity) this.timer = isLoose ? atAbout(clock, timeMs, ring) : clock.at(timeMs, ring);
    else this.timer = undefined;
  }

  private readonly ring = (): void => {
    this.timer = undefined;
    this.dueMs = Infinity;
    this.callback();
  };
}

/** For `onDrain`: lets a queue run empty at its own pace, but for no longer than `limitMs`. */
export function untilEmpty(
  clock: Clock,
  limitMs: number,
  size: () => number,
  giveUp: (left: number) => void,
): Promise<void> | undefined {
  if (size() === 0) return undefined;
  const deadlineMs = clock.now() + limitMs;
  return new Promise((resolve) => {
    const timer = clock.every(DRAIN_POLL_MS, () => {
      if (size() > 0 && clock.now() < deadlineMs) return;
      timer.cancel();
      if (size() > 0) giveUp(size());
      resolve();
    });
  });
}
