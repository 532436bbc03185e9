// A receiver's side of the RTP session with one peer: what goes in each datagram, within the reply budget.
import { MAX_COUNT } from '../../wire/rtcp/codec.js';
import { rtcpSize } from '../../wire/rtcp/compound.js';
import { BLOCK_BYTES } from '../../wire/rtcp/report-blocks.js';
import type { ExtendedReport, RtcpPacket } from '../../wire/rtcp/types.js';
import { cnamePacket, EMPTY_RR_BYTES, totalBytes } from './compound.js';
import type { RemoteSource } from './remote-source.js';
import { ReplyBudget } from './reply-budget.js';

/** All RTCP to a peer, with feedback, stays within this share of what came from it. */
export const REPLY_SHARE = 1 / 2;
/** A gap pays nothing for the requests that it causes. They must leave CCFB its third, or the path seems dead. */
const REQUEST_SHARE = 1 / 8;

/** A crowd is ranked over several turns. */
const RANKED_PER_TURN = 500;
/** The rank of a source that gets no block. */
const LEFT = -1;

const XR_HEADER_BYTES = 12;
const XR_SUMMARY_BYTES = 20;

export interface SessionOptions {
  readonly cname: string;
  readonly mtuBytes: number;
  /** Adds an XR ECN summary to regular reports (RFC 6679 section 5.2). */
  readonly ecnSummaries: boolean;
  readonly strictJitter?: boolean;
}

export class ReceiverSession<Source extends RemoteSource = RemoteSource> {
  readonly sources = new Set<Source>();
  readonly budget = new ReplyBudget(REPLY_SHARE);
  /** Made for the first request. */
  private requests: ReplyBudget | undefined = undefined;
  private round: Source[] = [];
  /** How many at the end of the round have yet to be ranked. */
  private unranked = 0;
  private hasSent = false;

  constructor(
    public ssrc: number,
    private readonly options: SessionOptions,
  ) {}

  /** Whether the budget would pay for the smallest report that has a block. */
  get affordsReport(): boolean {
    return this.budget.availableBytes >= EMPTY_RR_BYTES + BLOCK_BYTES;
  }

  get isMidRound(): boolean {
    return this.round.length > 0;
  }

  /** Whether there is anything to report on. */
  get hasSources(): boolean {
    for (const source of this.sources) if (!source.hasLeft) return true;
    return false;
  }

  /**
   * Lines up a block for every source. Lossy ones go first (RFC 8083 section 4.3), but behind any that the
   * budget has left out twice, so that all are reported in turn (RFC 3550 section 6.4).
   */
  beginRound(): void {
    this.round = [...this.sources];
    this.unranked = this.round.length;
  }

  /** The next datagram of the round. Gives nothing once it is over or the budget is spent, nor while a crowd is ranked. */
  nextReport(nowMs: number): RtcpPacket[] | undefined {
    if (this.unranked > 0 && !this.rankNext()) return undefined;
    const { ecnSummaries } = this.options;
    const sdes = cnamePacket(this.ssrc, this.options.cname);
    const blockBytes = BLOCK_BYTES + (ecnSummaries ? XR_SUMMARY_BYTES : 0);
    const room = this.room() - rtcpSize(sdes) - (ecnSummaries ? XR_HEADER_BYTES : 0);
    const sources = this.round.splice(0, blocksThatFit(room, blockBytes));
    if (sources.length === 0) return this.bareReport(nowMs);
    const packets = [...this.receiverReports(sources, nowMs), sdes];
    return this.pay(ecnSummaries ? [...packets, this.ecnSummary(sources)] : packets);
  }

  /** Feedback as a datagram: alone (RFC 5506), or in a minimal compound (RFC 4585 section 3.1). */
  feedback(messages: RtcpPacket[], reducedSize: boolean, nowMs: number): RtcpPacket[] | undefined {
    if (messages.every(isRequest) && !this.allowsRequest(totalBytes(messages))) return undefined;
    if (reducedSize) return this.pay(messages);
    const rest = [cnamePacket(this.ssrc, this.options.cname), ...messages];
    const restBytes = totalBytes(rest);
    if (restBytes + EMPTY_RR_BYTES > this.budget.availableBytes) return undefined;
    return this.pay([...this.receiverReports(this.inTurn(this.room() - restBytes), nowMs), ...rest]);
  }

  /** One that never sent RTCP must not say BYE (RFC 3550 section 6.3.7). */
  bye(nowMs: number): RtcpPacket[] | undefined {
    return this.hasSent ? this.feedback([{ type: 'bye', ssrcs: [this.ssrc] }], false, nowMs) : undefined;
  }

  private allowsRequest(bytes: number): boolean {
    const requests = (this.requests ??= new ReplyBudget(REQUEST_SHARE));
    requests.earn(this.budget.receivedBytes - requests.receivedBytes);
    return requests.spend(bytes);
  }

  /** Says whether the round is now lined up. */
  private rankNext(): boolean {
    const { round } = this;
    const first = round.length - this.unranked;
    for (const source of round.slice(first, first + RANKED_PER_TURN)) {
      const loss = source.statistics.intervalLoss;
      source.rank = source.hasLeft ? LEFT : source.roundsWaited++ + Math.ceil(loss) + loss;
      this.unranked--;
    }
    if (this.unranked > 0) return false;
    round.sort((a, b) => b.rank - a.rank);
    while (round.at(-1)?.rank === LEFT) round.pop();
    return true;
  }

  private room(): number {
    return Math.min(this.options.mtuBytes, this.budget.availableBytes);
  }

  /** A very sparse stream cannot pay for our CNAME, and its sender's breaker needs the block more. */
  private bareReport(nowMs: number): RtcpPacket[] | undefined {
    const sources = this.round.slice(0, blocksThatFit(this.room(), BLOCK_BYTES));
    this.round = [];
    return sources.length > 0 ? this.pay(this.receiverReports(sources, nowMs)) : undefined;
  }

  /** As many sources as fit in `roomBytes`, which then go to the back of the line. */
  private inTurn(roomBytes: number): Source[] {
    const count = blocksThatFit(roomBytes, BLOCK_BYTES);
    const chosen: Source[] = [];
    for (const source of this.sources) {
      if (chosen.length === count) break;
      if (!source.hasLeft) chosen.push(source);
    }
    for (const source of chosen) {
      this.sources.delete(source);
      this.sources.add(source);
    }
    return chosen;
  }

  /** Further RRs are stacked after the first 31 blocks (RFC 3550 section 6.4). */
  private receiverReports(sources: readonly Source[], nowMs: number): RtcpPacket[] {
    const blocks = sources.map((source) => source.block(nowMs));
    const packets: RtcpPacket[] = [];
    do packets.push({ type: 'rr', ssrc: this.ssrc, reports: blocks.splice(0, MAX_COUNT) });
    while (blocks.length > 0);
    return packets;
  }

  private ecnSummary(sources: readonly Source[]): ExtendedReport {
    const summaries = sources.flatMap(({ identity, ecn }) =>
      ecn ? [{ mediaSsrc: identity.ssrc, counts: ecn.counts() }] : [],
    );
    return { type: 'xr', ssrc: this.ssrc, blocks: [{ type: 'ecn-summary', summaries }] };
  }

  private pay(packets: RtcpPacket[]): RtcpPacket[] | undefined {
    if (!this.budget.spend(totalBytes(packets))) return undefined;
    this.hasSent = true;
    return packets;
  }
}

function isRequest({ type }: RtcpPacket): boolean {
  return type === 'nack' || type === 'pli' || type === 'fir';
}

function blocksThatFit(roomBytes: number, blockBytes: number): number {
  const fullBytes = EMPTY_RR_BYTES + MAX_COUNT * blockBytes;
  const full = Math.floor(Math.max(0, roomBytes) / fullBytes);
  return (
    full * MAX_COUNT + Math.max(0, Math.floor((roomBytes - full * fullBytes - EMPTY_RR_BYTES) / blockBytes))
  );
}
