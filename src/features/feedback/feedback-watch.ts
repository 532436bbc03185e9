// Noticing that feedback is overdue (RFC 8888 section 5).
import { Rows } from '../../media/rows.js';

/** Receivers vary their pace, so a shorter interval than this is not counted on. */
const MIN_INTERVAL_MS = 50;
const INTERVAL_DECAY = 0.98;
/** Feedback this many intervals after it could first have come is taken as lost. */
const PATIENCE = 2;

/** A receiver owes one feedback packet for each of its intervals in which we sent, and none for the others. */
export class FeedbackWatch {
  /** How many feedback packets in a row are overdue. */
  missed = 0;
  /** The longest that the receiver has lately kept a packet before reporting it. */
  intervalMs = MIN_INTERVAL_MS;
  /** -Infinity until feedback has come: a peer that never sends any owes none. */
  lastFeedbackMs = -Infinity;
  private rttMs = 0;
  /** When the first packet left, for each feedback packet that is owed. */
  private readonly owed = new Rows();
  private lastOwedMs = -Infinity;

  get isWaiting(): boolean {
    return this.owed.length > 0;
  }

  sent(timeMs: number): void {
    if (this.lastFeedbackMs === -Infinity || timeMs - this.lastOwedMs < this.intervalMs) return;
    this.owed.push((this.lastOwedMs = timeMs));
  }

  /** Feedback has come on packets sent up to `sentMs`, of which one had waited `heldMs` at the receiver. */
  heard(nowMs: number, sentMs: number, heldMs: number, rttMs: number | undefined): void {
    this.missed = 0;
    this.lastFeedbackMs = nowMs;
    this.rttMs = rttMs ?? this.rttMs;
    this.intervalMs = Math.max(MIN_INTERVAL_MS, heldMs, this.intervalMs * INTERVAL_DECAY);
    while (this.isWaiting && this.owed.get(0) <= sentMs) this.owed.forget(1);
  }

  /** Says whether `missed` has risen. */
  check(nowMs: number): boolean {
    const before = this.missed;
    const limitMs = nowMs - PATIENCE * this.intervalMs;
    // While feedback still comes, it is the round trip that has grown.
    const mostMissed = Math.ceil((limitMs - this.lastFeedbackMs) / this.intervalMs);
    while (this.isWaiting && this.owed.get(0) + this.rttMs < limitMs && this.missed < mostMissed) {
      this.owed.forget(1);
      this.missed++;
    }
    return this.missed > before;
  }

  /** After a stall of our own, what is owed may be waiting unread. */
  excuse(): void {
    this.owed.clear();
  }
}
