import { Pulse } from './pulse.js';

const LEAST_FEEDBACK_PATIENCE_MS = 500;
/** Feedback that has been regular is missed sooner: after this many of its longest recent waits. */
const [REGULAR_WAITS, LEAST_REGULAR_PATIENCE_MS] = [2.5, 90];
/** A gap this long in what we send comes back as a gap in the feedback, a round trip later. */
const LULL_MS = 60;
const LEAST_REPORT_PATIENCE_MS = 1000;
/** Two of the longest intervals of RFC 3550, so one report may be lost. The RTCP timeout comes at 15 s. */
const MOST_PATIENCE_MS = 13_000;
const MISSED_ANSWERS = 3;
/** So many reports of media arriving, with no feedback between, show a far end that has stopped giving any. */
const REPORTS_WITHOUT_FEEDBACK = 2;

/**
 * Tells when a path is dead (RFC 8888 section 5): by per-packet feedback if the far end gives that, and otherwise
 * by its receiver reports. So is one that has sent no RTCP at all, just before the RTCP timeout would trip: that
 * would keep the media off for 15 s more, even if the far end started meanwhile.
 */
export class PathWatch {
  isDead = false;
  /** Some RTCP has come, of whatever kind. */
  hasSpoken = false;
  rttMs = 0;
  private readonly feedback = new Pulse();
  private readonly reports = new Pulse();
  private hasAnswered = false;
  private reportsWhileDead = 0;
  private sentMs = -Infinity;
  private lullEndMs = -Infinity;

  sent(timeMs: number): void {
    if (timeMs - this.sentMs > LULL_MS) this.lullEndMs = timeMs;
    this.sentMs = timeMs;
    this.feedback.sent(timeMs);
    this.reports.sent(timeMs);
  }

  /** Feedback has shown a packet arriving. */
  heardFeedback(timeMs: number, rttMs: number | undefined): void {
    this.rttMs = rttMs ?? this.rttMs;
    this.feedback.heard(timeMs);
    this.reports.excuse();
    this.revive();
  }

  /** A report block has shown a higher sequence number than the one before. */
  heardReport(timeMs: number): void {
    this.reports.heard(timeMs);
    if (this.isDead && this.feedback.usualMs !== undefined) {
      // The first may tell of packets from before the outage.
      if (++this.reportsWhileDead < REPORTS_WITHOUT_FEEDBACK) return;
      this.feedback.forget();
      this.reports.forget();
    }
    this.revive();
  }

  /** Says whether the path has just died. */
  check(nowMs: number, latencyMs: number): boolean {
    if (this.isDead) return false;
    if (!this.hasAnswered)
      return (this.isDead = !this.hasSpoken && this.reports.silentMs(nowMs) > MOST_PATIENCE_MS);
    const byFeedback = this.feedback.usualMs !== undefined;
    const pulse = byFeedback ? this.feedback : this.reports;
    const silentMs = pulse.silentMs(nowMs);
    if (silentMs <= LEAST_REGULAR_PATIENCE_MS) return false;
    const leastMs = byFeedback ? LEAST_FEEDBACK_PATIENCE_MS : LEAST_REPORT_PATIENCE_MS;
    const patienceMs = Math.max(leastMs, this.rttMs + MISSED_ANSWERS * (pulse.usualMs ?? Infinity));
    // An early pause may be wrong, so it comes no earlier than the latency can make up for.
    const isEarly = byFeedback && silentMs > patienceMs - latencyMs && this.breaksRhythm(silentMs, nowMs);
    return (this.isDead = isEarly || silentMs > Math.min(patienceMs, MOST_PATIENCE_MS));
  }

  private breaksRhythm(silentMs: number, nowMs: number): boolean {
    if (nowMs - this.sentMs > LULL_MS) return false;
    const overdueMs = Math.min(silentMs, nowMs - this.lullEndMs - this.rttMs);
    return overdueMs > Math.max(LEAST_REGULAR_PATIENCE_MS, REGULAR_WAITS * this.feedback.longestMs);
  }

  private revive(): void {
    this.isDead = false;
    this.hasAnswered = this.hasSpoken = true;
    this.reportsWhileDead = 0;
  }
}
