import type { AckedPacket } from './controller.js';
import { FadingSum } from '../../media/fading-sum.js';

/** Feedback's clock has steps of about this size, so no packet counts as quicker than a share of it. */
const LEAST_SERVICE_MS = 0.05;

/**
 * How fast the bottleneck passes our packets while it holds some. A frame's packets leave together, so this
 * shows a link's capacity before we fill it. Behind other traffic's queue it is only our own throughput.
 */
export class ServiceRate {
  private readonly bytes: FadingSum;
  private readonly busyMs: FadingSum;
  private lastArrivalMs = -Infinity;

  constructor(memoryMs: number) {
    this.bytes = new FadingSum(memoryMs);
    this.busyMs = new FadingSum(memoryMs);
  }

  get bitsPerSecond(): number {
    return this.busyMs.value > 0 ? (8000 * this.bytes.value) / this.busyMs.value : 0;
  }

  /** `baseMs` is the delay through an empty queue. */
  add(packets: readonly AckedPacket[], baseMs: number, nowMs: number): void {
    let [bytes, busyMs] = [0, 0];
    for (const { sentMs, delayMs, bytes: size } of packets) {
      if (delayMs === undefined) continue;
      const arrivalMs = sentMs + delayMs;
      bytes += size;
      busyMs += Math.max(LEAST_SERVICE_MS, arrivalMs - Math.max(this.lastArrivalMs, sentMs + baseMs));
      this.lastArrivalMs = Math.max(this.lastArrivalMs, arrivalMs);
    }
    this.bytes.add(bytes, nowMs);
    this.busyMs.add(busyMs, nowMs);
  }
}
