// Probes for room on a narrow path. A train is a few packets sent at once: they arrive at the bottleneck's rate.
import type { PacketResult } from '../../media/control.js';
import { RateMeter } from '../../media/rate-meter.js';
import type { ProbePlan } from './gate.js';

/** A train holds this much of the media, since arrivals are timed only to a millisecond. */
const TRAIN_MS = 25;
const [LEAST_PACKETS, MOST_PACKETS] = [5, 64];
const [SHORTEST_INTERVAL_MS, LONGEST_INTERVAL_MS] = [200, 1000];
/** Trains take no more than this share of what the path carries, unless they would come too seldom. */
const SHARE_OF_CAPACITY = 0.25;
const RATE_MEMORY_MS = 3000;

/** One is made for each time that video is held back. */
export class Trains implements ProbePlan {
  intervalMs = SHORTEST_INTERVAL_MS;
  packets = LEAST_PACKETS;
  private readonly video = new RateMeter(RATE_MEMORY_MS, SHORTEST_INTERVAL_MS);
  private offered = 0;
  private lastMs: number;
  private trainBytes = 0;
  /** Those of the latest train to be reported that have arrived. */
  private arrivals: { readonly sentMs: number; readonly arrivalMs: number; readonly bytes: number }[] = [];

  constructor(
    readonly sinceMs: number,
    private readonly capacityBitsPerSecond: number,
  ) {
    this.lastMs = sinceMs;
  }

  get videoBitsPerSecond(): number {
    return this.video.bitsPerSecond;
  }

  offer(bytes: number, nowMs: number): boolean {
    this.video.add(bytes, nowMs);
    this.offered++;
    const paidMs = (8000 * this.trainBytes) / (SHARE_OF_CAPACITY * this.capacityBitsPerSecond);
    this.intervalMs = Math.min(LONGEST_INTERVAL_MS, Math.max(SHORTEST_INTERVAL_MS, paidMs));
    if (nowMs - this.lastMs < this.intervalMs || this.offered < LEAST_PACKETS) return false;
    const packets = Math.round((this.offered * TRAIN_MS) / (nowMs - this.lastMs));
    this.packets = Math.min(MOST_PACKETS, Math.max(LEAST_PACKETS, packets));
    this.lastMs = nowMs;
    this.offered = this.trainBytes = 0;
    return true;
  }

  spend(bytes: number): void {
    this.trainBytes += bytes;
  }

  /** The rate at which a train arrived, once all of it has but for a chance loss. */
  read(results: readonly PacketResult[]): number | undefined {
    for (const { sentMs, delayMs, bytes } of results) {
      if (delayMs === undefined || sentMs <= this.sinceMs) continue;
      if (sentMs - this.arrivals[0]?.sentMs > SHORTEST_INTERVAL_MS / 2) this.arrivals = [];
      if (this.arrivals.length < MOST_PACKETS)
        this.arrivals.push({ sentMs, arrivalMs: sentMs + delayMs, bytes });
    }
    if (this.arrivals.length < 0.8 * this.packets) return undefined;
    const [first, ...rest] = this.arrivals.toSorted((a, b) => a.arrivalMs - b.arrivalMs);
    const bytes = rest.reduce((total, each) => total + each.bytes, 0);
    return (8000 * bytes) / (rest[rest.length - 1].arrivalMs - first.arrivalMs);
  }
}
