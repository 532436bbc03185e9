import { RateMeter } from '../../media/rate-meter.js';

const MEMORY_MS = 2000;
/** The pacer's queue is brought back to what it may hold within about this time. */
const PACER_DRAIN_MS = 500;
const PACER_NEWS_LASTS_MS = 300;
/** It may hold this share of the latency, and this long where none is known. */
const PACER_SHARE_OF_LATENCY = 1 / 5;
const PACER_ALLOWANCE_MS = 50;

/** Bytes that are counted as they come, and turned into a rate at each update. */
export class Usage {
  pendingBytes = 0;
  usedMs = -Infinity;
  readonly meter = new RateMeter(MEMORY_MS);

  flush(nowMs: number): void {
    if (this.pendingBytes > 0) this.usedMs = nowMs;
    this.meter.add(this.pendingBytes, nowMs);
    this.pendingBytes = 0;
  }
}

/** One media stream. */
export class Share {
  readonly usage = new Usage();
  /** Its part, and how that compares with the others'. A coupler sets both. */
  bitsPerSecond = 0;
  weight: number | undefined = undefined;
  /** How much of its part the encoder was last given. */
  encoderShare = 1;
  /** It gets what it uses, ahead of the others. */
  isServedFirst = false;
  private pacerMs = 0;
  private pacerNewsMs = -Infinity;

  constructor(readonly isAudio: () => boolean) {}

  onPacerQueue(delayMs: number, nowMs: number): void {
    [this.pacerMs, this.pacerNewsMs] = [delayMs, nowMs];
  }

  /** While frames wait in the pacer, it is the pacer that sets the rate, and the encoder must let it catch up. */
  pacedBitsPerSecond(latencyMs: number | undefined, nowMs: number): number {
    if (this.pacerMs === 0 || nowMs - this.pacerNewsMs > PACER_NEWS_LASTS_MS) return Infinity;
    const allowedMs = latencyMs === undefined ? PACER_ALLOWANCE_MS : PACER_SHARE_OF_LATENCY * latencyMs;
    return this.usage.meter.bitsPerSecond * Math.max(0.5, 1 + (allowedMs - this.pacerMs) / PACER_DRAIN_MS);
  }
}
