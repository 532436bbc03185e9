import { RootClock } from './base.js';
import { LONGEST_WAIT_MS, NodeWaker, type Waker } from './waker.js';

/** Real time, with one timer of the event loop for the earliest deadline. */
export class RealClock extends RootClock {
  readonly isVirtual = false;
  readonly wallOriginMs = performance.timeOrigin + performance.now() + wallStepMs();
  /** The global is a getter, which costs as much as reading the time. */
  private readonly source = performance;
  private readonly originMs = performance.now();
  private isWaking = false;
  private immediate: NodeJS.Immediate | undefined = undefined;
  private waker: Waker = new NodeWaker(() => this.wake());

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

  /** Takes a better waker than Node's timers make, unless it has one. */
  useWaker(make: (wake: () => void) => Waker): void {
    if (!(this.waker instanceof NodeWaker)) return;
    this.waker.stop();
    this.waker = make(() => this.wake());
    this.onFirstChanged();
  }

  /** For a callback of the event loop that ends with `wake`. Until then, timers come and go at no cost. */
  awake(): void {
    this.isWaking = true;
  }

  /** Runs the timers that are due. */
  wake(): void {
    const nowMs = this.now();
    const { added } = this.timers;
    this.isWaking = true;
    try {
      // Timers set from here wait for the next turn, so that sockets are read in between.
      for (
        let next = this.timers.first;
        next && next.earliestMs <= nowMs && next.order < added;
        next = this.timers.first
      ) {
        next.fire();
      }
    } finally {
      this.isWaking = false;
      this.onFirstChanged();
    }
  }

  protected onFirstChanged(): void {
    if (this.isWaking) return;
    const dueMs = this.timers.first?.timeMs ?? Infinity;
    if (dueMs === Infinity) return this.disarm();
    if (this.immediate) return;
    const waitMs = dueMs - this.now();
    if (waitMs <= 0) this.immediate = setImmediate(this.afterImmediate);
    else this.waker.set(dueMs, Math.min(Math.ceil(waitMs), LONGEST_WAIT_MS));
  }

  private disarm(): void {
    this.waker.stop();
    clearImmediate(this.immediate);
    this.immediate = undefined;
  }

  private readonly afterImmediate = (): void => {
    this.immediate = undefined;
    this.wake();
  };
}

/** How far the wall clock has stepped since the process began. `Date.now` alone is only good to 1 ms. */
function wallStepMs(): number {
  const stepMs = Date.now() - (performance.timeOrigin + performance.now());
  return Math.abs(stepMs) > 2 ? stepMs : 0;
}
