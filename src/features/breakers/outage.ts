import type { ReportInterval } from './stream-meter.js';

/** Slow reports trip no sooner than this, and nor does an RTCP timeout, which ends by itself. */
export const LONGEST_OUTAGE_MS = 15_000;

/** Tells a forward path that was out, and is back, from one that carries our SRs but not our media. */
export class Outage {
  /** When a report last showed media arriving, or the first one came. */
  private progressMs: number | undefined = undefined;
  /** Reports since then that answer a later SR. One may come just ahead of the media. */
  private answers = 0;
  private hasRetried = false;

  /** For each report while the stream is being sent. */
  read({ coverage, answeredMs = -Infinity }: ReportInterval, timeMs: number): void {
    if (coverage === 'stale') {
      if (answeredMs > (this.progressMs ??= timeMs)) this.answers++;
      return;
    }
    this.progressMs = timeMs;
    this.answers = 0;
    this.hasRetried = false;
  }

  /**
   * For each report after the stream was stopped. It says yes only once until media arrives again.
   * A report that leaves the stream out can show nothing, so then the longest outage is waited out.
   */
  hasEnded(interval: ReportInterval | undefined, timeMs: number): boolean {
    if (this.hasRetried) return false;
    const { progressMs = Infinity } = this;
    const answeredMs = interval ? (interval.answeredMs ?? -Infinity) : timeMs - LONGEST_OUTAGE_MS;
    const hasArrived = interval !== undefined && interval.coverage !== 'stale';
    return (this.hasRetried = hasArrived || (this.answers < 2 && answeredMs > progressMs));
  }
}
