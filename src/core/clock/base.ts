import { type SchedulerAction, Subscription } from 'rxjs';
import type { Clock, Timer } from './clock.js';
import { onGrid } from './grid.js';
import { type TimerOwner, TimerQueue } from './timer-queue.js';

type Work<T> = (this: SchedulerAction<T>, state?: T) => void;

class ClockAction<T> extends Subscription implements SchedulerAction<T> {
  private timer: Timer | undefined = undefined;

  constructor(
    private readonly clock: Clock,
    private readonly work: Work<T>,
  ) {
    super(() => this.timer?.cancel());
  }

  schedule(state?: T, delayMs = 0): Subscription {
    if (this.closed) return this;
    this.timer?.cancel();
    this.timer = this.clock.after(delayMs, () => this.work(state));
    return this;
  }
}

/** What every clock derives from `now` and `at`. */
export abstract class BaseClock implements Clock {
  abstract readonly isVirtual: boolean;
  abstract readonly wallOriginMs: number;
  abstract readonly root: Clock;
  abstract now(): number;
  abstract at(timeMs: number, callback: () => void): Timer;
  abstract hold(): () => void;
  abstract skipTo(timeMs: number): void;
  abstract tryAdvanceTo(timeMs: number): boolean;

  after(delayMs: number, callback: () => void): Timer {
    return this.at(this.now() + delayMs, callback);
  }

  every(periodMs: number, callback: () => void): Timer {
    return onGrid(this, periodMs, callback);
  }

  schedule<T>(work: (this: SchedulerAction<T>, state: T) => void, delayMs?: number, state?: T): Subscription {
    return new ClockAction(this, work as Work<T>).schedule(state, delayMs);
  }
}

/** A clock that keeps the timers: its own, and those of its elements. */
export abstract class RootClock extends BaseClock {
  readonly root: Clock = this;
  protected readonly timers = new TimerQueue(() => this.onFirstChanged());

  at(timeMs: number, callback: () => void, owner?: TimerOwner): Timer {
    const timer = this.timers.add(timeMs, callback, owner);
    if (this.timers.first === timer) this.onFirstChanged();
    return timer;
  }

  cancelOwned(owner: TimerOwner): void {
    this.timers.removeOwned(owner);
  }

  /** Tells the clock of work that goes on in promises, which a virtual clock must not outrun. */
  abstract track(work: Promise<unknown>): void;

  protected abstract onFirstChanged(): void;
}
