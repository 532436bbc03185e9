import type { SchedulerLike } from 'rxjs';

export interface Timer {
  cancel(): void;
}

/** A pipeline's only source of time. Also an RxJS scheduler: `delay(20, clock)` runs on virtual time. */
export interface Clock extends SchedulerLike {
  readonly isVirtual: boolean;
  /** The same object for all who share this clock. Timers set on it do not end with the element. */
  readonly root: Clock;
  /** Unix time at this clock's zero. It is fixed, so a wall clock that steps disturbs nothing. */
  readonly wallOriginMs: number;
  /** Monotonic milliseconds since the clock was made, with a fraction. */
  now(): number;
  /** Calls back at an absolute time, never before it. */
  at(timeMs: number, callback: () => void): Timer;
  after(delayMs: number, callback: () => void): Timer;
  /** Calls back on a fixed grid that does not drift. Ticks missed in a stall are skipped. */
  every(periodMs: number, callback: () => void): Timer;
  /** Keeps a virtual clock still until the returned function is called, for work such as reading a file. */
  hold(): () => void;
  /**
   * Moves a virtual clock forward at once, as if the process had been suspended: overdue timers fire
   * once, late. A real clock ignores it.
   */
  skipTo(timeMs: number): void;
  /**
   * For a timer's callback that would only set another: moves a virtual clock on to `timeMs` if that
   * timer would be the next thing to run, and says whether it did. A real clock never does.
   */
  tryAdvanceTo(timeMs: number): boolean;
}
