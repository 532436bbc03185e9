import { known } from '../../media/known.js';
import { Rows } from '../../media/rows.js';
import { compactToMs } from '../../wire/ntp.js';
import type { ReportBlock } from '../../wire/rtcp/types.js';

const SENT_MS = 1;
const MAX_SENDER_REPORTS = 64;
/** Rounding and clock drift explain a result a little below zero; nothing explains more. */
const LEAST_PLAUSIBLE_MS = -100;

/** Tr (section 3). It times SRs on our own clock, since their NTP time may be an encoder's. */
export class RoundTrip {
  /** Each is NaN until there is one. */
  private lastMs = NaN;
  private meanMs = NaN;
  private latestLsr = 0;
  /** The last sample that rested on an earlier SR than the latest does. */
  private earlierMs = NaN;
  /** Each SR's LSR, and when it left. */
  private readonly sent = new Rows(2);

  get latestMs(): number | undefined {
    return known(this.lastMs);
  }

  get smoothedMs(): number | undefined {
    return known(this.meanMs);
  }

  /** @param lsr The middle 32 bits of the SR's NTP time. */
  senderReportSent(lsr: number, timeMs: number): void {
    const { sent } = this;
    if (sent.length === MAX_SENDER_REPORTS) sent.forget(1);
    sent.set(sent.push(lsr), SENT_MS, timeMs);
  }

  /** After a stall, the SRs under way and their answers may have waited in this process's own queues. */
  forgetSenderReports(): void {
    this.sent.clear();
  }

  sentMsOf(block: ReportBlock): number | undefined {
    const at = this.rowOf(block);
    return at < 0 ? undefined : this.sent.get(at, SENT_MS);
  }

  /** Gives the block's round trip (RFC 3550 section 6.4.1), if it has one. */
  read(block: ReportBlock, arrivalMs: number): number | undefined {
    const at = this.rowOf(block);
    if (at < 0) return undefined;
    const elapsedMs = arrivalMs - this.sent.get(at, SENT_MS) - compactToMs(block.delaySinceLastSr);
    this.sent.forget(at);
    if (elapsedMs < LEAST_PLAUSIBLE_MS) return undefined;
    const rttMs = Math.max(0, elapsedMs);
    const sampleMs = this.confirm(rttMs, block.lastSr);
    if (sampleMs !== undefined) this.meanMs = 0.8 * (this.smoothedMs ?? sampleMs) + 0.2 * sampleMs;
    return sampleMs;
  }

  private rowOf({ lastSr }: ReportBlock): number {
    return lastSr === 0 ? -1 : this.sent.lastRowOf(lastSr);
  }

  /**
   * Fast reports all repeat the delay that one SR met, which would make a lasting fault of one blip.
   * So a repeat counts only as far as the SR before bears it out.
   */
  private confirm(rttMs: number, lsr: number): number | undefined {
    const repeats = lsr === this.latestLsr;
    if (!repeats) this.earlierMs = this.lastMs;
    this.latestLsr = lsr;
    this.lastMs = rttMs;
    return repeats ? known(Math.min(rttMs, this.earlierMs)) : rttMs;
  }
}
