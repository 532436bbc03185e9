// The feedback packets for one peer: a block for each stream with news, split at the MTU (RFC 8888 section 3.1).
import { Line } from '../../media/line.js';
import type { Ecn } from '../../wire/ecn.js';
import { compactNtp, ntpFromUnixMs } from '../../wire/ntp.js';
import { BLOCK_HEADER_BYTES, blockBytes } from '../../wire/rtcp/ccfb-layout.js';
import type { Ccfb, CcfbBlock, CcfbDialect } from '../../wire/rtcp/types.js';
import { REPLY_SHARE } from '../reports/receiver-session.js';
import { ReplyBudget } from '../reports/reply-budget.js';
import type { Numbered } from '../reports/sequence.js';
import type { ArrivalLog } from './arrival-log.js';

/** Of the media bytes. It leaves room for regular reports within the receiver's whole budget. */
const FEEDBACK_SHARE = 1 / 3;
/** The header, our SSRC and the report timestamp. */
const FIXED_BYTES = 12;
/** When bytes are short, a block is cut no smaller than this: it is cheaper to wait. */
const WORTHWHILE_METRICS = 32;
/** Losses cost two bytes each and have paid none. When bytes are short, a longer run of them is left out. */
const SHORT_GAP = 64;
/**
 * A peer this quiet may send nothing more to pay for its last packets. They are reported on a loan from the
 * regular reports' share, leaving out any run of losses that costs more than a new packet does.
 */
const QUIET_MS = 200;
const LOAN_SHARE = REPLY_SHARE - FEEDBACK_SHARE;
const MAX_LOAN_BYTES = 128;
const SHORT_GAP_ON_LOAN = 10;

export interface BuilderOptions {
  /** Ours. */
  readonly ssrc: number;
  readonly dialect: CcfbDialect;
  readonly mtuBytes: number;
  /** Unix time at 0 ms. */
  readonly wallOriginMs: number;
}

export class CcfbBuilder {
  private readonly budget = new ReplyBudget(FEEDBACK_SHARE);
  /** The streams with news, longest waiting first. Idle ones cost nothing. */
  private readonly waiting = new Line<ArrivalLog>();
  private lastArrivalMs = 0;

  constructor(private readonly options: BuilderOptions) {}

  get hasNews(): boolean {
    return this.waiting.size > 0;
  }

  /** Until then, what `take` cannot pay for is worth another try. */
  isQuiet(nowMs: number): boolean {
    return nowMs - this.lastArrivalMs >= QUIET_MS;
  }

  add(log: ArrivalLog, packet: Numbered, arrivalMs: number, ecn: Ecn, bytes: number): void {
    this.budget.earn(bytes);
    this.lastArrivalMs = arrivalMs;
    log.add(packet, arrivalMs, ecn);
    if (log.pending > 0) this.waiting.add(log);
  }

  remove(log: ArrivalLog): void {
    this.waiting.delete(log);
  }

  /** The next feedback packet. Gives nothing once all is reported, or the reply budget is spent. */
  take(nowMs: number): Ccfb | undefined {
    const { ssrc, dialect, mtuBytes, wallOriginMs } = this.options;
    const { availableBytes, receivedBytes } = this.budget;
    const loanBytes = this.isQuiet(nowMs) ? Math.min(MAX_LOAN_BYTES, receivedBytes * LOAN_SHARE) : 0;
    const affordableBytes = availableBytes + loanBytes;
    const limit = Math.min(mtuBytes, affordableBytes);
    const blocks: CcfbBlock[] = [];
    let bytes = FIXED_BYTES;
    for (let log = this.waiting.first; log; log = this.waiting.first) {
      const isShort = bytes + blockBytes(log.pending) > affordableBytes;
      const maxGap = loanBytes > 0 ? SHORT_GAP_ON_LOAN : SHORT_GAP;
      const wanted = isShort ? log.nextStretch(maxGap, mtuBytes >> 1) : log.pending;
      const room = 2 * Math.floor((limit - bytes - BLOCK_HEADER_BYTES) / 4);
      if (room < Math.min(wanted, WORTHWHILE_METRICS)) break;
      const block = log.takeBlock(Math.min(wanted, room), nowMs);
      blocks.push(block);
      bytes += blockBytes(block.metrics.length);
      this.waiting.delete(log);
      if (log.pending === 0) continue;
      // The rest goes in a later packet, after the other streams: no packet has two blocks for one SSRC.
      this.waiting.add(log);
      break;
    }
    if (blocks.length === 0) return undefined;
    this.budget.spend(bytes, loanBytes);
    const reportTimestamp = compactNtp(ntpFromUnixMs(wallOriginMs + nowMs));
    return { type: 'ccfb', ssrc, blocks, reportTimestamp, dialect };
  }
}
