import { compactToMs } from '../../wire/ntp.js';
import type { ReportBlock } from '../../wire/rtcp/types.js';

const MAX_SENDER_REPORTS = 64;
/** Rounding and clock drift explain a result a little below zero; nothing explains more. */
const LEAST_PLAUSIBLE_MS = -100;

/** Tr (section 3). It times SRs on our own clock, since their NTP time may be an encoder's. */
export class RoundTrip {
  latestMs: number | undefined = undefined;
  smoothedMs: number | undefined = undefined;
  private latestLsr = 0;
  /** The last sample that rested on an earlier SR than the latest does. */
  private earlierMs: number | undefined = undefined;
  private sent: { readonly lsr: number; readonly timeMs: number }[] = [];

  /** @param lsr The middle 32 bits of the SR's NTP time. */
  senderReportSent(lsr: number, timeMs: number): void {
    if (this.sent.push({ lsr, timeMs }) > MAX_SENDER_REPORTS) this.sent.shift();
  }

  /** After a stall, the SRs under way and their answers may have waited in this process's own queues. */
  forgetSenderReports(): void {
    this.sent = [];
  }

  sentMsOf(block: ReportBlock): number | undefined {
    return block.lastSr === 0 ? undefined : this.sent.findLast(({ lsr }) => lsr === block.lastSr)?.timeMs;
  }

  /** Gives the block's round trip (RFC 3550 section 6.4.1), if it has one. */
  read(block: ReportBlock, arrivalMs: number): number | undefined {
    const at = block.lastSr === 0 ? -1 : this.sent.findLastIndex(({ lsr }) => lsr === block.lastSr);
    if (at < 0) return undefined;
    const elapsedMs = arrivalMs - this.sent[at].timeMs - compactToMs(block.delaySinceLastSr);
    this.sent.splice(0, at);
    if (elapsedMs < LEAST_PLAUSIBLE_MS) return undefined;
    const rttMs = Math.max(0, elapsedMs);
    const sampleMs = this.confirm(rttMs, block.lastSr);
    if (sampleMs !== undefined) this.smoothedMs = 0.8 * (this.smoothedMs ?? sampleMs) + 0.2 * sampleMs;
    return sampleMs;
  }

  /**
   * Fast reports all repeat the delay that one SR met, which would make a lasting fault of one blip.
   * So a repeat counts only as far as the SR before bears it out.
   */
  private confirm(rttMs: number, lsr: number): number | undefined {
    const repeats = lsr === this.latestLsr;
    if (!repeats) this.earlierMs = this.latestMs;
    this.latestLsr = lsr;
    this.latestMs = rttMs;
    if (!repeats) return rttMs;
    return this.earlierMs === undefined ? undefined : Math.min(rttMs, this.earlierMs);
  }
}
