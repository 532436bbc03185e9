// One source that we receive, and its report block (RFC 3550 section 6.4.1).
import type { Payload } from '../../media/streams/main-payload.js';
import type { Numbering } from '../../media/streams/numbering.js';
import type { Ecn } from '../../wire/ecn.js';
import { msToCompact } from '../../wire/ntp.js';
import type { EcnFeedback, ReportBlock } from '../../wire/rtcp/types.js';
import { EcnCounter } from './ecn-counter.js';
import type { SourceIdentity } from './local-source.js';
import { ReceptionStatistics } from './reception.js';

export interface Arrival extends Payload {
  readonly sequence: number;
  readonly timestamp: number;
  readonly timeMs: number;
  readonly ecn: Ecn;
  readonly numbering?: Numbering;
}

export interface Counting {
  readonly ecnSummaries: boolean;
  /** Jitter is over every packet, whatever its payload type. */
  readonly strictJitter?: boolean;
}

export class RemoteSource<Identity extends SourceIdentity = SourceIdentity> {
  readonly statistics = new ReceptionStatistics();
  readonly ecn: EcnCounter | undefined;
  cname: string | undefined = undefined;
  /** It said BYE or moved, and has sent nothing since. */
  hasLeft = false;
  /** It is in line for early ECN feedback. */
  hasEcnNews = false;
  lastArrivalMs = 0;
  lastTimestamp = 0;
  /** The share lost in the last interval that was reported. NaN before the first. */
  reportedLoss = NaN;
  /** How many rounds of reports have begun since its last block. */
  roundsWaited = 0;
  /** In the round under way, the highest goes first. */
  rank = 0;
  private lastSr = 0;
  /** When that SR came. Infinity before the first. */
  private lastSrMs = Infinity;

  constructor(
    readonly identity: Identity,
    private readonly counting: Counting,
  ) {
    this.ecn = counting.ecnSummaries ? new EcnCounter() : undefined;
  }

  /** Says whether the packet calls for early ECN feedback. */
  add(arrival: Arrival): boolean {
    const { sequence, timestamp, timeMs, ecn, numbering } = arrival;
    const payload = this.counting.strictJitter ? undefined : arrival;
    const { clockRate } = this.identity;
    const verdict = this.statistics.add(sequence, timestamp, timeMs, clockRate, numbering, payload);
    this.hasLeft = false;
    this.lastArrivalMs = timeMs;
    this.lastTimestamp = timestamp;
    return this.ecn?.add(ecn, verdict, this.statistics.expected) ?? false;
  }

  /** @param lastSr Its compact NTP time. */
  addSenderReport(lastSr: number, timeMs: number): void {
    this.lastSr = lastSr;
    this.lastSrMs = timeMs;
  }

  block(nowMs: number): ReportBlock {
    this.reportedLoss = this.statistics.intervalLoss;
    this.roundsWaited = 0;
    const sinceMs = Math.max(0, nowMs - this.lastSrMs);
    const { fractionLost, cumulativeLost, highestSequence, jitter } = this.statistics.report();
    return {
      ssrc: this.identity.ssrc,
      fractionLost,
      cumulativeLost,
      highestSequence,
      jitter,
      lastSr: this.lastSr,
      delaySinceLastSr: msToCompact(sinceMs) >>> 0,
    };
  }

  /** RFC 6679 section 5.1, from the receiver `ssrc`. */
  ecnFeedback(ssrc: number): EcnFeedback | undefined {
    this.hasEcnNews = false;
    const [mediaSsrc, highestSequence] = [this.identity.ssrc, this.statistics.highestSequence >>> 0];
    return this.ecn && { type: 'ecn', ssrc, mediaSsrc, highestSequence, counts: this.ecn.counts() };
  }
}
