import { Freshness } from '../../media/freshness.js';
import type { ReportBlock } from '../../wire/rtcp/types.js';
import type { Numbered } from '../reports/sequence.js';
import { Activity } from './activity.js';
import { CeCount } from './ecn-ce.js';
import { Framing } from './framing.js';
import { ResidualLoss } from './residual-loss.js';
import { RoundTrip } from './round-trip.js';
import { type Coverage, SentSequence } from './sent-sequence.js';
import type { BreakerSettings, Variables } from './settings.js';

/** Tdr is the mean of about this many report spacings, each of which is randomised by half. */
const SPACING_SAMPLES = 8;

export interface SentPacket extends Numbered {
  readonly timestamp: number;
}

/** One reporting interval: what a report block says, and what was sent since the one before. */
export interface ReportInterval {
  readonly coverage: Exclude<Coverage['kind'], 'unsent'>;
  /** It began with the stream, not with a report. */
  readonly first: boolean;
  readonly durationMs: number;
  /** The duration less pauses. */
  readonly sendingMs: number;
  readonly longestPauseMs: number;
  readonly sentPackets: number;
  readonly sentBytes: number;
  /** The rate in its last half second or so. */
  readonly closingPacketsPerSecond: number;
  /** Packets newly covered, and the share of them that was lost and not repaired. Where gaps count, skipped numbers are among them. */
  readonly packets: number;
  readonly lossFraction: number;
  /** Of those numbers, the ones that the sender skipped. */
  readonly unsentPackets: number;
  /** What the network lost, with what it marked if marks count. */
  readonly congestionFraction: number;
  readonly rttMs: number | undefined;
  /** When the SR left that the block answers. */
  readonly answeredMs: number | undefined;
}

/** Measures one stream from the packets that it sends and the report blocks that come back. */
export class StreamMeter {
  readonly activity = new Activity();
  readonly sequence = new SentSequence();
  readonly roundTrip = new RoundTrip();
  readonly residual = new ResidualLoss();
  readonly framing: Framing;
  readonly freshness: Freshness;
  /** The mean time between reports on this stream. Under round robin it is many of the receiver's intervals. */
  spacingMs = 0;
  /** What the network lost in the latest interval that covered any packets. NaN before the first. */
  networkLossFraction = NaN;
  private ce: CeCount | undefined = undefined;
  private spacings = 0;
  private reported = false;
  private excusedReports = 0;
  private readonly start = { timeMs: 0, sendingMs: 0, packets: 0, bytes: 0 };

  /** @param isObserved Seen along its path, as in a capture, where a gap may well be the network's loss. */
  constructor(
    private readonly settings: BreakerSettings,
    private readonly isObserved = false,
  ) {
    this.framing = new Framing(settings.frameGroup);
    this.spacingMs = settings.maxReportIntervalMs;
    this.freshness = new Freshness(this.spacingMs);
  }

  get variables(): Variables {
    return {
      tfMs: this.framing.tfMs,
      tdrMs: Math.max(1, Math.min(this.spacingMs, this.settings.maxReportIntervalMs)),
      trMs: this.roundTrip.smoothedMs ?? 0,
      latestRttMs: this.roundTrip.latestMs,
      sBytes: this.framing.sBytes,
    };
  }

  sent(packet: SentPacket, bytes: number, timeMs: number): void {
    if (this.activity.packets === 0) this.start.timeMs = timeMs;
    this.activity.add(bytes, timeMs, this.framing.lastIntervalMs);
    this.framing.add(packet.timestamp, bytes, timeMs);
    this.sequence.add(packet, timeMs, !this.settings.literalCongestion);
  }

  /** A retransmission or FEC packet, which loads the path on this stream's behalf. */
  sentRepair(bytes: number, timeMs: number): void {
    this.activity.add(bytes, timeMs, this.framing.lastIntervalMs);
  }

  /**
   * Packets were lost before we could read them. That says nothing of the path, and a trip would outlast
   * the overload, so the gaps in this report and the next do not count against usability.
   */
  excuseGaps(): void {
    this.excusedReports = 2;
  }

  readCeCounter(counter: number): void {
    (this.ce ??= new CeCount()).read(counter, this.activity.packets);
  }

  /** Gives nothing for a block about packets that were never sent. */
  read(block: ReportBlock, timeMs: number): ReportInterval | undefined {
    const coverage = this.sequence.read(block);
    if (coverage.kind === 'unsent') return undefined;
    if (coverage.kind === 'stale') this.freshness.noNews();
    else this.freshness.renew(timeMs);
    const { activity, start } = this;
    const durationMs = Math.max(0, timeMs - start.timeMs);
    const longestPauseMs = activity.takePauseMs();
    // Receivers leave out a source that is silent, so a pause says nothing of their interval.
    if (this.reported && longestPauseMs === 0) this.addSpacing(durationMs);
    this.reported = true;
    const loss = this.readLoss(coverage, this.residual.take(timeMs));
    const interval = {
      coverage: coverage.kind,
      first: loss.first,
      durationMs,
      sendingMs: longestPauseMs > 0 ? activity.sendingMs - start.sendingMs : durationMs,
      longestPauseMs,
      sentPackets: activity.packets - start.packets,
      sentBytes: activity.bytes - start.bytes,
      closingPacketsPerSecond: activity.closingPacketsPerSecond(timeMs),
      packets: loss.packets,
      lossFraction: loss.lossFraction,
      unsentPackets: loss.unsentPackets,
      congestionFraction: loss.congestionFraction,
      rttMs: this.roundTrip.read(block, timeMs),
      answeredMs: this.roundTrip.sentMsOf(block),
    };
    start.timeMs = timeMs;
    start.sendingMs = activity.sendingMs;
    start.packets = activity.packets;
    start.bytes = activity.bytes;
    return interval;
  }

  private addSpacing(spacingMs: number): void {
    this.spacings = Math.min(this.spacings + 1, SPACING_SAMPLES);
    this.spacingMs += (spacingMs - this.spacingMs) / this.spacings;
  }

  private readLoss(
    coverage: Coverage,
    residualFraction: number,
  ): Pick<ReportInterval, 'first' | 'packets' | 'unsentPackets' | 'lossFraction' | 'congestionFraction'> {
    const marks = this.ce?.take() ?? 0;
    if (coverage.kind !== 'progress')
      return { first: false, packets: 0, unsentPackets: 0, lossFraction: 0, congestionFraction: 0 };
    this.networkLossFraction = Math.max(0, coverage.networkLossFraction);
    this.residual.addRaw(this.networkLossFraction, coverage.sent);
    const markedFraction = this.settings.ceAsLoss ? marks / coverage.sent : 0;
    const countsGaps = (this.settings.gapsAsLoss || this.isObserved) && this.excusedReports === 0;
    if (this.excusedReports > 0) this.excusedReports--;
    return {
      first: coverage.first,
      packets: countsGaps ? coverage.expected : coverage.sent,
      unsentPackets: countsGaps ? coverage.expected - coverage.sent : 0,
      lossFraction: Math.min(
        this.residual.isExcessive ? 1 : residualFraction,
        Math.max(coverage.networkLossFraction, countsGaps ? coverage.lossFraction : -Infinity),
      ),
      congestionFraction: Math.min(1, coverage.networkLossFraction + markedFraction),
    };
  }
}
