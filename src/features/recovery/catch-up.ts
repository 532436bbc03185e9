import { LeakyBucket } from '../pacing/leaky-bucket.js';

/** How many times faster than it came a backlog leaves: on an unknown path, and on one with no bottleneck in sight. */
export const USUAL_SPEED = 2;
const FULL_SPEED = 10;
/** A bottleneck is filled to this share. Its rate may be wrong, so the delay shrinks at some speed in any case. */
const [SHARE, LEAST_SPEED] = [0.9, 1.2];
const BURST_MS = 20;

/** When the packets of a backlog leave. The times are absolute, so a process that stalls again falls no further behind. */
export class CatchUp {
  /** By then the delay is gone. */
  readonly endMs: number;
  private pace: LeakyBucket | undefined = undefined;

  /** What came at `fromMs` leaves at `atMs`. */
  constructor(
    private readonly atMs: number,
    private readonly fromMs: number,
    private readonly speed = USUAL_SPEED,
  ) {
    this.endMs = atMs + (atMs - fromMs) / (speed - 1);
  }

  /** For a path that is well: as fast as its bottleneck allows. */
  static through(bitsPerSecond: number | undefined, atMs: number, fromMs: number): CatchUp {
    if (bitsPerSecond === undefined) return new CatchUp(atMs, fromMs);
    if (bitsPerSecond === Infinity) return new CatchUp(atMs, fromMs, FULL_SPEED);
    const catchUp = new CatchUp(atMs, fromMs, LEAST_SPEED);
    catchUp.pace = new LeakyBucket(BURST_MS);
    catchUp.pace.setRate(SHARE * bitsPerSecond, atMs);
    return catchUp;
  }

  dueMs(cameMs: number): number {
    return Math.min(this.atMs + (cameMs - this.fromMs) / this.speed, this.pace?.nextMs ?? Infinity);
  }

  sent(bytes: number, nowMs: number): void {
    if (this.pace && this.pace.nextMs <= nowMs) this.pace.charge(bytes, this.atMs, nowMs);
  }
}
