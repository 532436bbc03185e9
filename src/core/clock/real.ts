import { RootClock } from './base.js';

/** Node's timers overflow past this. */
const LONGEST_WAIT_MS = 2 ** 31 - 1;

/** Real time, with one Node timer for the earliest deadline. */
export class RealClock extends RootClock {
  readonly isVirtual = false;
  readonly wallOriginMs = performance.timeOrigin + performance.now() + wallStepMs();
  /** The global is a getter, which costs as much as reading the time. */
  private readonly source = performance;
  private readonly originMs = performance.now();
  private isWaking = false;
  private timeoutMs = Infinity;
  private timeout: NodeJS.Timeout | undefined = undefined;
  private immediate: NodeJS.Immediate | undefined = undefined;

  now(): number {
    return this.source.now() - this.originMs;
  }

  hold(): () => void {
    return () => undefined;
  }

  skipTo(): void {}

  tryAdvanceTo(): boolean {
    return false;
  }

  track(): void {}

  protected onFirstChanged(): void {
    if (this.isWaking) return;
    const dueMs = this.timers.first?.timeMs ?? Infinity;
    if (dueMs === Infinity) return this.disarm();
    // Waking too early for a timer that was since cancelled is cheaper than arming again.
    if (this.immediate || dueMs >= this.timeoutMs) return;
    const waitMs = dueMs - this.now();
    // The timeout stays, for whatever is due after this.
    if (waitMs <= 0) return void (this.immediate = setImmediate(this.afterImmediate));
    clearTimeout(this.timeout);
    this.timeoutMs = dueMs;
    this.timeout = setTimeout(this.afterTimeout, Math.min(Math.ceil(waitMs), LONGEST_WAIT_MS));
  }

  private disarm(): void {
    clearTimeout(this.timeout);
    clearImmediate(this.immediate);
    this.timeout = this.immediate = undefined;
    this.timeoutMs = Infinity;
  }

  private readonly afterImmediate = (): void => {
    this.immediate = undefined;
    this.wake();
  };

  private readonly afterTimeout = (): void => {
    this.timeout = undefined;
    this.timeoutMs = Infinity;
    this.wake();
  };

  private wake(): void {
    const nowMs = this.now();
    const { added } = this.timers;
    this.isWaking = true;
    try {
      // Timers set from here wait for the next turn, so that sockets are read in between.
      for (
        let next = this.timers.first;
        next && next.timeMs <= nowMs && next.order < added;
        next = this.timers.first
      ) {
        next.fire();
      }
    } finally {
      this.isWaking = false;
      this.onFirstChanged();
    }
  }
}

/** How far the wall clock has stepped since the process began. `Date.now` alone is only good to 1 ms. */
function wallStepMs(): number {
  const stepMs = Date.now() - (performance.timeOrigin + performance.now());
  return Math.abs(stepMs) > 2 ? stepMs : 0;
}
