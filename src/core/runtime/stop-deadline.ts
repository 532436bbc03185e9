import type { RootClock } from '../clock/base.js';
import { RealClock } from '../clock/real.js';
import { ScopedClock } from '../clock/scoped.js';

export const STOP_TIMEOUT_MS = 5000;

/** How long a pipeline that was told to stop waits for its elements. */
export class StopDeadline {
  // Real time counts in a virtual run too, whose clock may be held for ever.
  private readonly real = new ScopedClock(new RealClock());
  private readonly virtual: ScopedClock | undefined;

  constructor(
    clock: RootClock,
    /** The promises of `onDrain` callbacks that have not settled. */
    private readonly pendingDrains: () => Promise<unknown>[],
    private readonly onPassed: () => void,
  ) {
    this.virtual = clock.isVirtual ? new ScopedClock(clock) : undefined;
  }

  start(): void {
    this.real.after(STOP_TIMEOUT_MS, this.onPassed);
    if (this.virtual) this.waitOn(this.virtual);
  }

  cancel(): void {
    this.real.close();
    this.virtual?.close();
  }

  /** Virtual seconds pass at once, which gives a drain that is writing a file no chance. */
  private waitOn(clock: ScopedClock): void {
    clock.after(STOP_TIMEOUT_MS, () => {
      const pending = this.pendingDrains();
      if (pending.length === 0) return this.onPassed();
      const release = clock.hold();
      this.waitOn(clock);
      void Promise.all(pending).then(release);
    });
  }
}
