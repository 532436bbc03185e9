import type { PathState, RepairState } from '../../../media/control.js';
import { RateMeter } from '../../../media/rate-meter.js';
import { METER_STEP_MS } from '../rates.js';

/** Left of the latency for timers, and for a queue on the path that is not yet known of. */
const MARGIN_MS = 20;
/** The video keeps this share of the path, whatever else claims it. */
const LEAST_SHARE = 0.1;

/** What the path to one far end leaves for video, once audio and repair have had theirs. */
export class Budget {
  path: PathState = { state: 'open', capacityBitsPerSecond: undefined };
  /** What passes unthinned, and all the video that could be thinned. */
  readonly others = new RateMeter(1500, METER_STEP_MS);
  readonly video = new RateMeter(3000, METER_STEP_MS);
  private overheadFraction = 0;

  constructor(public latencyMs: number) {}

  get isLimited(): boolean {
    return this.path.limitBitsPerSecond !== undefined;
  }

  get allowedMs(): number {
    const { queueMs = 0, resendMs = 0 } = this.path;
    return Math.max(this.latencyMs / 4, this.latencyMs - MARGIN_MS - queueMs - resendMs);
  }

  setRepair({ overheadFraction, latencyMs }: RepairState): void {
    this.overheadFraction = overheadFraction;
    this.latencyMs = latencyMs;
  }

  /** What the limit leaves for video and its repair. */
  videoLimitBitsPerSecond(nowMs: number): number {
    return this.videoPart(this.path.limitBitsPerSecond, 0, nowMs);
  }

  /** What the capacity leaves for video alone. */
  videoCapacityBitsPerSecond(nowMs: number): number {
    return this.videoPart(this.path.capacityBitsPerSecond, this.overheadFraction, nowMs);
  }

  private videoPart(bitsPerSecond: number | undefined, overheadFraction: number, nowMs: number): number {
    if (!this.isLimited || bitsPerSecond === undefined) return Infinity;
    const left = bitsPerSecond / (1 + overheadFraction) - this.others.bitsPerSecondAt(nowMs);
    return Math.max(left, LEAST_SHARE * bitsPerSecond);
  }

  /** The rate of the whole path that leaves this much for video. */
  pathBitsPerSecondFor(videoBitsPerSecond: number, nowMs: number): number {
    return (videoBitsPerSecond + this.others.bitsPerSecondAt(nowMs)) * (1 + this.overheadFraction);
  }
}
