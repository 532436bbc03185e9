// What RTCP said of one stream.
import { Ecn } from '../../../wire/ecn.js';
import { compactNtp } from '../../../wire/ntp.js';
import type { CcfbBlock, CcfbDialect, ReportBlock, SenderReport } from '../../../wire/rtcp/types.js';
import { RoundTrip } from '../../breakers/round-trip.js';
import { QueueDelay } from '../../control/queue-delay.js';
import type { PacketFate } from '../../feedback/send-log.js';
import { type CcfbSummary, CcfbTally } from './ccfb-tally.js';
import type { RepairTally } from './repair-tally.js';
import { ReportedTrouble } from './reported-trouble.js';
import { Column, type Series } from './series.js';
import { rounded, Spread, type SpreadSummary } from './spread.js';

export interface RtcpCounts {
  readonly senderReports: number;
  /** Report blocks on this stream, whether in an RR or an SR. */
  readonly receiverReports: number;
  /** The last block's cumulative loss, and the highest fraction lost in any. */
  readonly reportedLost: number | null;
  readonly worstLossFraction: number | null;
  /** RFC 4585 feedback packets of every kind, CCFB among them. */
  readonly feedback: number;
  readonly nackedPackets: number;
  readonly keyFrameRequests: number;
  readonly bye: boolean;
}

export interface RtcpSummary {
  readonly cname: string | null;
  /** From where the capture was taken to the receiver, and back. */
  readonly rttMs: SpreadSummary | null;
  /** Between where the capture was taken and the receiver, from CCFB's arrival times. */
  readonly queueDelayMs: SpreadSummary | null;
  readonly rtcp: RtcpCounts;
  readonly ccfb: CcfbSummary | null;
}

export class RtcpTally {
  cname: string | undefined = undefined;
  bye = false;
  feedback = 0;
  nackedPackets = 0;
  keyFrameRequests = 0;
  series: Series | undefined = undefined;
  /** Of the stream's packets, once any have been seen. */
  firstMs: number | undefined = undefined;
  clockRate: number | undefined = undefined;
  repair: RepairTally | undefined = undefined;
  readonly trouble = new ReportedTrouble();
  private senderReports = 0;
  private receiverReports = 0;
  private reportedLost: number | undefined = undefined;
  private worstFractionLost = 0;
  private readonly roundTrip = new RoundTrip();
  private readonly rtts = new Spread();
  private readonly queueDelays = new Spread();
  private queue: QueueDelay | undefined = undefined;
  private ccfb: CcfbTally | undefined = undefined;

  addSenderReport({ ntp }: SenderReport, timeMs: number): void {
    this.senderReports++;
    this.roundTrip.senderReportSent(compactNtp(ntp), timeMs);
  }

  addReportBlock(block: ReportBlock, timeMs: number): void {
    this.receiverReports++;
    this.reportedLost = block.cumulativeLost;
    this.worstFractionLost = Math.max(this.worstFractionLost, block.fractionLost);
    if (this.trouble.addBlock(block, timeMs, this.firstMs ?? timeMs, this.clockRate))
      this.series?.addSample(Column.reportedLoss, timeMs, block.fractionLost / 256);
    this.addRoundTrip(Column.reportedRttMs, this.roundTrip.read(block, timeMs), timeMs);
  }

  addCcfb(block: CcfbBlock, dialect: CcfbDialect): void {
    this.feedback++;
    (this.ccfb ??= new CcfbTally()).add(block, dialect);
  }

  /** What one CCFB packet gave, once joined with the packets that were captured. */
  addResults(results: readonly PacketFate<unknown>[], rttMs: number | undefined, timeMs: number): void {
    const { series } = this;
    let isTimed = false;
    for (const fate of results) {
      const { received, delayMs, ecn, sentMs } = fate;
      this.trouble.addFate(fate);
      series?.addSample(Column.feedbackLoss, sentMs, received ? 0 : 1);
      series?.addSample(Column.feedbackMarks, sentMs, ecn === Ecn.ce ? 1 : 0);
      if (delayMs === undefined) continue;
      (this.queue ??= new QueueDelay()).onDelay(delayMs);
      isTimed = true;
    }
    this.addRoundTrip(Column.rttMs, rttMs, timeMs);
    if (!isTimed || !this.queue) return;
    const queueDelayMs = this.queue.estimateMs(rttMs, timeMs);
    this.queueDelays.add(queueDelayMs);
    this.trouble.addQueueDelay(queueDelayMs, timeMs);
    series?.addSample(Column.queueDelayMs, timeMs, queueDelayMs);
  }

  summary(): RtcpSummary {
    const { senderReports, receiverReports, feedback, nackedPackets, keyFrameRequests, bye } = this;
    return {
      cname: this.cname ?? null,
      rttMs: this.rtts.summary(),
      queueDelayMs: this.queueDelays.summary(),
      rtcp: {
        ...{ senderReports, receiverReports },
        reportedLost: this.reportedLost ?? null,
        worstLossFraction: receiverReports > 0 ? rounded(this.worstFractionLost / 256, 4) : null,
        ...{ feedback, nackedPackets, keyFrameRequests, bye },
      },
      ccfb: this.ccfb?.summary() ?? null,
    };
  }

  private addRoundTrip(column: number, rttMs: number | undefined, timeMs: number): void {
    if (rttMs === undefined) return;
    this.rtts.add(rttMs);
    this.series?.addSample(column, timeMs, rttMs);
  }
}
