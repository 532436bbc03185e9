import { compactToMs } from '../../wire/ntp.js';
import type { ReportBlock } from '../../wire/rtcp/types.js';

const MAX_SENDER_REPORTS = 64;
/** Rounding and clock drift explain a result a little below zero; nothing explains more. */
const LEAST_PLAUSIBLE_MS = -100;

/** Tr (section 3). It times SRs on our own clock, since their NTP time may be an encoder's. */
export class RoundTrip {
  latestMs: number | undefined;
  smoothedMs: number | undefined;
  private sent: { readonly lsr: number; readonly timeMs: number }[] = [];

  /** @param lsr The middle 32 bits of the SR's NTP time. */
  senderReportSent(lsr: number, timeMs: number): void {
    if (this.sent.push({ lsr, timeMs }) > MAX_SENDER_REPORTS) this.sent.shift();
  }

  /** After a stall, the SRs under way and their answers may have waited in this process's own queues. */
  forgetSenderReports(): void {
    this.sent = [];
  }

  /** Gives the block's round trip (RFC 3550 section 6.4.1), if it has one. */
  read(block: ReportBlock, arrivalMs: number): number | undefined {
    const at = block.lastSr === 0 ? -1 : this.sent.findLastIndex(({ lsr }) => lsr === block.lastSr);
    if (at < 0) return undefined;
    const elapsedMs = arrivalMs - this.sent[at].timeMs - compactToMs(block.delaySinceLastSr);
    this.sent.splice(0, at);
    if (elapsedMs < LEAST_PLAUSIBLE_MS) return undefined;
    const rttMs = Math.max(0, elapsedMs);
    this.latestMs = rttMs;
    this.smoothedMs = 0.8 * (this.smoothedMs ?? rttMs) + 0.2 * rttMs;
    return rttMs;
  }
}
