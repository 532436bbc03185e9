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

  /** Replaces the deadline. Infinity switches it off. */
  set(timeMs: number): void {
    if (timeMs === this.dueMs) return;
    this.timer?.cancel();
    this.dueMs = timeMs;
    this.timer = timeMs < Infinity ? this.clock.at(timeMs, this.ring) : undefined;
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
