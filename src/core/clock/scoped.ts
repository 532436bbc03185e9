import { type Watcher, watchIfAsync } from '../async-callback.js';
import { BaseClock, type RootClock } from './base.js';
import type { Timer } from './clock.js';
import type { TimerOwner } from './timer-queue.js';

const NEVER: Timer = { cancel: () => undefined };

/** One user's view of a clock. Closing it cancels that user's timers and lets go of its holds. */
export class ScopedClock extends BaseClock {
  private holds: Set<() => void> | undefined = undefined;
  private closed = false;

  constructor(
    readonly root: RootClock,
    private readonly owner: TimerOwner = { enter: (callback) => callback() },
    /** Is given the promise of each `async` callback. */
    private readonly watcher?: Watcher,
  ) {
    super();
  }

  get isVirtual(): boolean {
    return this.root.isVirtual;
  }

  get wallOriginMs(): number {
    return this.root.wallOriginMs;
  }

  now(): number {
    return this.root.now();
  }

  at(timeMs: number, callback: () => void): Timer {
    return this.closed ? NEVER : this.root.at(timeMs, watchIfAsync(callback, this.watcher), this.owner);
  }

  override every(periodMs: number, callback: () => void): Timer {
    return super.every(periodMs, watchIfAsync(callback, this.watcher));
  }

  hold(): () => void {
    if (this.closed || !this.isVirtual) return NEVER.cancel;
    const release = this.root.hold();
    const holds = (this.holds ??= new Set()).add(release);
    return () => {
      holds.delete(release);
      release();
    };
  }

  skipTo(timeMs: number): void {
    this.root.skipTo(timeMs);
  }

  tryAdvanceTo(timeMs: number): boolean {
    return !this.closed && !this.owner.hasWorkWaiting && this.root.tryAdvanceTo(timeMs);
  }

  close(): void {
    this.closed = true;
    this.root.cancelOwned(this.owner);
    for (const release of this.holds ?? []) release();
  }
}
