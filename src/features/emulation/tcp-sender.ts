import type { WindowGrowth } from './tcp-growth.js';

const INITIAL_WINDOW = 3;
/** Stands for the receiver's window, and bounds the memory of a flow. */
const MAX_WINDOW = 10_000;
const MIN_RTO_MS = 1000;
const MAX_RTO_MS = 60_000;

/**
 * A TCP sender that always has data, counted in segments: slow start (RFC 5681), NewReno's one reduction
 * for a window of losses (RFC 6582), and the retransmission timer (RFC 6298). As with selective
 * acknowledgements it learns of each loss, so a repair is just the next segment that it sends.
 */
export class TcpSender {
  window = INITIAL_WINDOW;
  /** When `onTimeout` is due. */
  timeoutMs = Infinity;
  private threshold = MAX_WINDOW;
  /** Those from `oldest` up to `next` are in flight. */
  private oldest = 0;
  private next = 0;
  /** Segments below this were sent before the last reduction, so their losses have been answered. */
  private recover = 0;
  private smoothedRttMs: number | undefined = undefined;
  private rttVariationMs = 0;
  private rtoMs = MIN_RTO_MS;

  constructor(
    private readonly growth: WindowGrowth,
    private readonly transmit: (segment: number, nowMs: number) => void,
  ) {}

  /** Sends what the window allows. */
  send(nowMs: number): void {
    while (this.next - this.oldest + 1 <= this.window) this.transmit(this.next++, nowMs);
    if (this.timeoutMs === Infinity) this.timeoutMs = nowMs + this.rtoMs;
  }

  /** The path keeps order, so those before `segment` that were not acknowledged are lost. */
  onAck(segment: number, rttMs: number, nowMs: number): void {
    this.measure(rttMs);
    if (segment < this.oldest) return;
    if (segment > Math.max(this.oldest, this.recover)) {
      this.lowerThreshold();
      this.window = this.threshold;
    } else if (this.window < this.threshold) {
      this.window++;
    } else if (segment >= this.recover) {
      this.window = Math.min(this.growth.grow(this.window, nowMs, rttMs), MAX_WINDOW);
    }
    this.oldest = segment + 1;
    this.timeoutMs = Infinity;
    this.send(nowMs);
  }

  onTimeout(nowMs: number): void {
    // A segment that times out again does not lower the threshold again.
    if (this.window > 1) this.lowerThreshold();
    this.window = 1;
    this.oldest = this.next;
    this.rtoMs = Math.min(2 * this.rtoMs, MAX_RTO_MS);
    this.timeoutMs = Infinity;
    this.send(nowMs);
  }

  private lowerThreshold(): void {
    this.threshold = Math.max(2, this.growth.reduce(this.window));
    this.recover = this.next;
  }

  private measure(rttMs: number): void {
    const smoothedMs = this.smoothedRttMs;
    this.rttVariationMs =
      smoothedMs === undefined ? rttMs / 2 : 0.75 * this.rttVariationMs + 0.25 * Math.abs(smoothedMs - rttMs);
    this.smoothedRttMs = smoothedMs === undefined ? rttMs : 0.875 * smoothedMs + 0.125 * rttMs;
    this.rtoMs = Math.min(Math.max(this.smoothedRttMs + 4 * this.rttVariationMs, MIN_RTO_MS), MAX_RTO_MS);
  }
}
