// Notices a path that stays so overfilled that a circuit breaker is bound to trip.
import type { FeedbackReport } from '../../media/control.js';
import { DEFAULT_SETTINGS } from '../breakers/settings.js';
import { SAFE_SHARE } from '../breakers/congestion.js';
import { tcpBitsPerSecond } from '../breakers/tcp-throughput.js';

/** So many spans in a row must be bad. Together they are less than half of what any breaker needs. */
const [SPAN_MS, BAD_SPANS] = [750, 2];
/** Less than this over the capacity is within the error of both figures. */
const OVER = 1.03;

const EMPTY = { fromMs: Infinity, packets: 0, lost: 0, bytes: 0, rttMs: Infinity };

export class Overload {
  private span = { ...EMPTY };
  private badSpans = 0;

  clear(): void {
    this.span = { ...EMPTY };
    this.badSpans = 0;
  }

  /** Says whether the overload has lasted. A round trip within `latencyMs` is borne. */
  add({ results, rttMs }: FeedbackReport, capacityBitsPerSecond: number, latencyMs: number): boolean {
    for (const { sentMs, bytes, received } of results) {
      if (sentMs - this.span.fromMs >= SPAN_MS) this.judge(sentMs, capacityBitsPerSecond, latencyMs);
      const { span } = this;
      span.fromMs = Math.min(span.fromMs, sentMs);
      span.packets++;
      span.bytes += bytes;
      if (!received) span.lost++;
    }
    this.span.rttMs = Math.min(this.span.rttMs, rttMs ?? Infinity);
    return this.badSpans >= BAD_SPANS;
  }

  private judge(toMs: number, capacityBitsPerSecond: number, latencyMs: number): void {
    const { fromMs, packets, lost, bytes } = this.span;
    const { equation, usabilityLossFraction, usabilityDelayMs } = DEFAULT_SETTINGS;
    const rttMs = this.span.rttMs < Infinity ? this.span.rttMs : 0;
    const sent = (8000 * bytes) / (toMs - fromMs);
    const bound = 10 * SAFE_SHARE * tcpBitsPerSecond(equation, bytes / packets, rttMs, lost / packets);
    const isUnusable =
      lost / packets > usabilityLossFraction || rttMs > Math.max(usabilityDelayMs, latencyMs);
    const isBad = sent > OVER * capacityBitsPerSecond && (isUnusable || sent > bound);
    this.badSpans = isBad ? this.badSpans + 1 : 0;
    this.span = { ...EMPTY };
  }
}
