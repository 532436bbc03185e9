/** A second whose worst delay is between these shares of the latency would have gone better with less sent. */
const NEAR = 0.7;
const HOPELESS = 1.5;
const SPAN_MS = 1000;
const MEMORY_SPANS = 9;
/** The caution is at its greatest once this share of the seconds are such. */
const MANY = 0.38;
const MOST_CAUTION = 0.29;

/** A link that often stalls for a good part of the latency leaves less of it for our own queue. */
export class NearMisses {
  private worstMs = 0;
  private spanEndMs = -Infinity;
  private recent = 0;

  /** The share of the link's rate to count on. */
  get trust(): number {
    return 1 - MOST_CAUTION * Math.min(1, this.recent / MANY);
  }

  add(queueMs: number): void {
    this.worstMs = Math.max(this.worstMs, queueMs);
  }

  update(latencyMs: number, nowMs: number): void {
    if (nowMs < this.spanEndMs) return;
    const isNear = this.worstMs > NEAR * latencyMs && this.worstMs < HOPELESS * latencyMs;
    this.recent += (Number(isNear) - this.recent) / MEMORY_SPANS;
    this.worstMs = 0;
    this.spanEndMs = nowMs + SPAN_MS;
  }
}
