import type { WindowGrowth } from './tcp-growth.js';

const INITIAL_WINDOW = 3;
/** Stands for the receiver's window, and bounds the memory of a flow. */
const MAX_WINDOW = 10_000;
const MIN_RTO_MS = 1000;
const MAX_RTO_MS = 60_000;

/**
 * A TCP sender that always has data, counted in segments: slow start and fast retransmit (RFC 5681),
 * NewReno's fast recovery (RFC 6582) and the retransmission timer (RFC 6298).
 */
export class TcpSender {
  window = INITIAL_WINDOW;
  /** When `onTimeout` is due. */
  timeoutMs = Infinity;
  private threshold = MAX_WINDOW;
  private unacknowledged = 0;
  private next = 0;
  private highest = 0;
  private duplicates = 0;
  /** Losses of segments below this belong to a congestion event that has been answered. */
  private recover = 0;
  private recovery: 'none' | 'begun' | 'partial' = 'none';
  private smoothedRttMs: number | undefined;
  private rttVariationMs = 0;
  private rtoMs = MIN_RTO_MS;

  constructor(
    private readonly growth: WindowGrowth,
    private readonly transmit: (segment: number, nowMs: number) => void,
  ) {}

  /** Sends what the window allows. */
  send(nowMs: number): void {
    const limit = this.unacknowledged + Math.min(Math.floor(this.window), MAX_WINDOW);
    while (this.next < limit) this.transmit(this.next++, nowMs);
    this.highest = Math.max(this.highest, this.next);
    if (this.timeoutMs === Infinity) this.timeoutMs = nowMs + this.rtoMs;
  }

  /** `expected` is the first segment that the receiver lacks; `rttMs` is as a timestamp option gives it. */
  onAck(expected: number, rttMs: number, nowMs: number): void {
    this.measure(rttMs);
    if (expected > this.unacknowledged) this.onProgress(expected, rttMs, nowMs);
    else this.onDuplicate(nowMs);
    this.send(nowMs);
  }

  onTimeout(nowMs: number): void {
    // A timeout within an event that has been answered does not lower the threshold again.
    if (this.unacknowledged >= this.recover) this.lowerThreshold();
    this.recover = this.highest;
    this.recovery = 'none';
    this.window = 1;
    this.next = this.unacknowledged;
    this.rtoMs = Math.min(2 * this.rtoMs, MAX_RTO_MS);
    this.timeoutMs = Infinity;
    this.send(nowMs);
  }

  private onProgress(expected: number, rttMs: number, nowMs: number): void {
    const acknowledged = expected - this.unacknowledged;
    this.unacknowledged = expected;
    this.next = Math.max(this.next, expected);
    this.duplicates = 0;
    // Only the first partial acknowledgement restarts the timer, so a window full of holes times out.
    if (this.recovery !== 'partial' || expected >= this.recover) this.timeoutMs = Infinity;
    if (this.recovery === 'none') {
      const grown =
        this.window < this.threshold ? this.window + 1 : this.growth.grow(this.window, nowMs, rttMs);
      this.window = Math.min(grown, MAX_WINDOW);
    } else if (expected >= this.recover) {
      this.recovery = 'none';
      this.window = Math.min(this.threshold, Math.max(this.next - expected, 1) + 1);
    } else {
      this.recovery = 'partial';
      this.window = Math.max(1, this.window - acknowledged + 1);
      this.transmit(expected, nowMs);
    }
  }

  private onDuplicate(nowMs: number): void {
    if (this.recovery !== 'none') {
      this.window++;
    } else if (++this.duplicates === 3 && this.unacknowledged > this.recover) {
      this.lowerThreshold();
      this.recover = this.highest;
      this.recovery = 'begun';
      this.window = this.threshold + 3;
      this.transmit(this.unacknowledged, nowMs);
    }
  }

  private lowerThreshold(): void {
    this.threshold = Math.max(2, this.growth.reduce(this.window));
  }

  private measure(rttMs: number): void {
    const smoothedMs = this.smoothedRttMs;
    this.rttVariationMs =
      smoothedMs === undefined ? rttMs / 2 : 0.75 * this.rttVariationMs + 0.25 * Math.abs(smoothedMs - rttMs);
    this.smoothedRttMs = smoothedMs === undefined ? rttMs : 0.875 * smoothedMs + 0.125 * rttMs;
    // Samples from every segment vary little, so the margin has a floor: a repair takes two round trips.
    const marginMs = Math.max(4 * this.rttVariationMs, this.smoothedRttMs);
    this.rtoMs = Math.min(Math.max(this.smoothedRttMs + marginMs, MIN_RTO_MS), MAX_RTO_MS);
  }
}
