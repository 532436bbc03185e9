/** A change in the wall clock's offset that is too large to be an error in reading it. */
const STEP_MS = 0.1;

/**
 * Maps one socket's kernel timestamps, which are on the wall clock, to a monotonic clock. The results
 * never go back and never lie in the future, however the wall clock steps.
 */
export class ArrivalTimes {
  private offsetMs = NaN;
  /** The offset before a step, for as long as datagrams stamped before it may be waiting. */
  private earlierOffsetMs = NaN;
  private nowMs = 0;

  constructor(private lastMs: number) {}

  /** Call for each batch, with the wall clock's lead over the monotonic clock. */
  beginBatch(nowMs: number, offsetMs: number): void {
    if (Math.abs(offsetMs - this.offsetMs) > STEP_MS) this.earlierOffsetMs = this.offsetMs;
    this.offsetMs = offsetMs;
    this.nowMs = nowMs;
  }

  /** `wallMs` is 0 if the kernel gave no timestamp. */
  map(wallMs: number): number {
    let timeMs = wallMs === 0 ? this.nowMs : wallMs - this.offsetMs;
    // Around a step there are two readings. We read promptly, so the later one that has passed is right.
    const otherMs = wallMs - this.earlierOffsetMs;
    const limitMs = this.nowMs + STEP_MS;
    if (otherMs <= limitMs && (otherMs > timeMs || timeMs > limitMs)) timeMs = otherMs;
    return (this.lastMs = Math.max(this.lastMs, Math.min(timeMs, this.nowMs)));
  }

  /** Call when nothing more is waiting. */
  emptied(): void {
    this.earlierOffsetMs = NaN;
  }
}
