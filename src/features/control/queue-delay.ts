import { FadingMinimum } from '../../media/fading-minimum.js';
import { RouteWatch } from './route-watch.js';

const FILTER_SAMPLES = 15;
const EPOCH_MS = 10_000;
/** The minima last between one and two of these. */
const MEMORY_MS = 600_000;
/** Allows for the steps of 1/1024 s in feedback. */
const ROUNDING_MS = 2;

/** Queueing delay from one-way delays whose offset is unknown (RFC 8698 section 5.1.1). */
export class QueueDelay {
  readonly route = new RouteWatch();
  private readonly recent: number[];
  private samples = 0;
  private readonly baseDelay = new FadingMinimum();
  private readonly baseRtt = new FadingMinimum();
  private epochDelayMs = Infinity;
  private epochRttMs = Infinity;
  private lastRttMs: number | undefined = undefined;
  private epochs = 0;
  private epochEndMs: number | undefined = undefined;

  constructor(filterSamples: number = FILTER_SAMPLES) {
    this.recent = new Array<number>(filterSamples).fill(Infinity);
  }

  /** The round trip through an empty queue. */
  get baseRttMs(): number {
    return this.baseRtt.value;
  }

  /** The delay through an empty queue, counting packets that `onDelay` has not had yet. */
  baseWith(packets: readonly { readonly delayMs: number | undefined }[]): number {
    return packets.reduce((least, { delayMs = Infinity }) => Math.min(least, delayMs), this.baseDelay.value);
  }

  onDelay(delayMs: number): void {
    this.recent[this.samples++ % this.recent.length] = delayMs;
    this.baseDelay.add(delayMs);
    this.epochDelayMs = Math.min(this.epochDelayMs, delayMs);
  }

  /** d_queue, after the minimum filter. */
  estimateMs(rttMs: number | undefined, nowMs: number): number {
    if (this.samples === 0) return 0;
    let delayMs = Infinity;
    for (let i = 0; i < this.recent.length; i++) delayMs = Math.min(delayMs, this.recent[i]);
    if (rttMs !== undefined) {
      this.baseRtt.add((this.lastRttMs = rttMs));
      this.epochRttMs = Math.min(this.epochRttMs, rttMs);
    }
    this.epochEndMs ??= nowMs + EPOCH_MS;
    if (nowMs >= this.epochEndMs) this.endEpoch(nowMs);
    return Math.max(0, delayMs - this.baseDelay.value);
  }

  /** Takes the latest estimate and the rate in force, and moves the base up to a route that has grown longer. */
  watchRoute(queueMs: number, bitsPerSecond: number, nowMs: number): void {
    const longerMs = this.route.update(queueMs, bitsPerSecond, nowMs);
    if (longerMs === 0) return;
    this.baseDelay.raiseTo(this.baseDelay.value + longerMs);
    if (this.lastRttMs !== undefined) this.baseRtt.raiseTo(this.lastRttMs);
  }

  private endEpoch(nowMs: number): void {
    // A standing queue shows in the round trip too. What does not is drift between the two clocks.
    const standingMs = this.epochRttMs - this.baseRtt.value;
    const floorMs = this.epochDelayMs - standingMs - ROUNDING_MS;
    if (Number.isFinite(floorMs)) this.baseDelay.raiseTo(floorMs);
    if (++this.epochs % (MEMORY_MS / EPOCH_MS) === 0) {
      this.baseDelay.age();
      this.baseRtt.age();
    }
    this.epochDelayMs = this.epochRttMs = Infinity;
    this.epochEndMs = nowMs + EPOCH_MS;
  }
}
