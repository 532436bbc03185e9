// One stream at the sender, with the streams that repair it.
import type { ElementContext } from '../../../core/context.js';
import { freshSsrc } from '../../../media/fresh-ssrc.js';
import { asRtp, makeDatagram, type RtpPacket } from '../../../media/packets.js';
import type { Quota } from '../../../media/quota.js';
import type { RtpStream, StreamStatus } from '../../../media/stream.js';
import { MAX_DROPOUT } from '../../../media/streams/numbering.js';
import { deriveStream } from '../../../media/streams/standalone-stream.js';
import type { CcfbBlock } from '../../../wire/rtcp/types.js';
import { parseRtp, type RtpHeader } from '../../../wire/rtp.js';
import { FadingSum } from '../../../media/fading-sum.js';
import type { Holdings } from '../history.js';
import { roundMs, roundsIn, usableMs } from '../latency.js';
import { copiesToSend } from '../redundancy.js';
import { ResendLog } from '../resend-log.js';
import { MAX_RTX_OVERHEAD_BYTES } from '../rtx.js';
import type { Sleeper, Visit } from './agenda.js';
import type { FarEnd } from './far-end.js';
import { FecStream } from './fec-stream.js';
import type { News } from './greeting.js';
import { RtxStream } from './rtx-stream.js';

const MAX_COPIES_OF_A_PACKET = 12;
/** Where no feedback gives the round trip, the least time between two resends of a packet. */
const LEAST_RESEND_GAP_MS = 15;
/** How long a receiver may hold a report back. */
const REPORT_WAIT_MS = 60;
/** A first greeting that is lost cannot be made up for in time. */
const FIRST_GREETINGS = 3;
const RATE_MEMORY_MS = 2000;

/** What the streams of one sender share. */
export interface Sending {
  readonly context: ElementContext;
  readonly farEnd: FarEnd;
  readonly holdings: Holdings;
  /** How often a stream's last packets may be resent unasked. */
  readonly tails: Quota;
  /** The RTX payload type for each payload type, and the RTX SSRC for each SSRC. */
  readonly signalled: {
    readonly types: ReadonlyMap<number, number>;
    readonly ssrcs: Readonly<Record<string, number>>;
  };
  send(packet: RtpPacket): void;
  greet(ssrc: number, news?: News): void;
}

export class ProtectedStream implements Sleeper {
  /** As the far end last reported them. */
  outcome: Pick<StreamStatus, 'residualLossFraction' | 'repairedPackets'> | undefined = undefined;
  visit: Visit | undefined = undefined;
  ahead: Sleeper | undefined = undefined;
  behind: Sleeper | undefined = undefined;
  rtx: RtxStream | undefined = undefined;
  private fec: FecStream | undefined = undefined;
  private readonly log: ResendLog;
  private repairBytes: FadingSum | undefined = undefined;
  private run: number | undefined = undefined;
  /** When a packet was last sent or the tail looked at. Infinity once the tail is settled. */
  private tailMs = Infinity;

  constructor(
    readonly stream: RtpStream,
    private readonly sending: Sending,
  ) {
    this.log = new ResendLog(sending.holdings);
  }

  /** When `wake` next has something to do. */
  get dueMs(): number {
    return Math.min(this.tailDueMs, this.fec?.dueMs ?? Infinity);
  }

  private get tailDueMs(): number {
    const { rttMs } = this.sending.farEnd.path;
    return this.tailMs + roundMs(rttMs ?? REPORT_WAIT_MS) + REPORT_WAIT_MS;
  }

  /** Call it before the packet is passed on. */
  add({ data, sequence, numbering, ssrc }: RtpPacket, nowMs: number): void {
    if (numbering?.kind === 'restarted') return;
    const { log, sending } = this;
    const run = numbering?.run ?? 0;
    const skipped = log.extended(sequence) - log.history.end;
    if (run !== this.run || Math.abs(skipped) >= MAX_DROPOUT) {
      if (this.run === undefined)
        for (let i = 0; i < FIRST_GREETINGS; i++) sending.greet(ssrc, { first: sequence });
      this.run = run;
      log.restart(sequence);
    } else if (skipped > 0 && sending.farEnd.takesRepair) {
      sending.greet(ssrc, { skips: [log.history.end & 0xffff, skipped] });
    }
    log.add(log.extended(sequence), data, nowMs, sending.farEnd.keepMs);
    this.tailMs = nowMs;
    if (!sending.farEnd.needsFec(nowMs)) return;
    this.fec ??= new FecStream(
      this.derive('fec'),
      this.firstSequence(),
      sending.farEnd,
      this.send.bind(this),
    );
    this.fec.add(data, sequence, nowMs);
  }

  /** A report on the stream itself. */
  readReport(block: CcfbBlock, arrivalMs: number, nowMs: number): void {
    const { farEnd } = this.sending;
    this.log.read(block, arrivalMs, nowMs, farEnd.path);
    const due = this.log.takeDue(nowMs);
    if (farEnd.takesRepair) for (const sequence of due) this.resend(sequence, nowMs);
  }

  /** A report on its retransmissions. */
  readRtxReport(block: CcfbBlock): void {
    for (const sequence of this.rtx?.arrivals(block) ?? []) this.log.arrived(sequence);
  }

  /** Gives the numbers that it never had, or has no longer, and which the encoder may have. */
  answerNack(sequences: readonly number[], nowMs: number): number[] {
    return sequences.filter((sequence) => !this.resend(this.log.extended(sequence), nowMs));
  }

  /** A copy that only loads the path. False for a far end that takes no RTX, where it would pass for media. */
  sendBallast({ data, sequence, payloadType }: RtpPacket, nowMs: number): boolean {
    const { farEnd, signalled } = this.sending;
    if (!farEnd.takesRepair && !signalled.types.has(payloadType)) return false;
    this.sendCopy(data, this.log.extended(sequence), nowMs);
    return true;
  }

  /** Sends another rtpipe an empty retransmission, and says whether it could. */
  knock(nowMs: number): boolean {
    const { history } = this.log;
    const latest = history.get(history.end - 1);
    if (!latest || !this.sending.farEnd.takesRepair) return false;
    const rtx = this.openRtx();
    this.send(rtx.empty(latest), rtx.stream, nowMs);
    return true;
  }

  /** After an outage, the far end would hold what comes next for a whole latency, waiting for what is long overdue. */
  tellOverdue(nowMs: number): void {
    const { history } = this.log;
    let sequence = history.floor;
    while (sequence < history.end && this.leftMs(sequence, nowMs) < 0) sequence++;
    if (sequence > this.log.unreported)
      this.sending.greet(this.stream.ssrc, { resendsFrom: sequence & 0xffff });
  }

  wake(nowMs: number): void {
    if (this.fec && nowMs >= this.fec.dueMs) this.fec.closeBlock(nowMs);
    if (nowMs < this.tailDueMs) return;
    const { farEnd } = this.sending;
    const tail = farEnd.takesRepair ? this.log.tail().filter((each) => this.leftMs(each, nowMs) >= 0) : [];
    const resends = tail.length > 0 && this.sending.tails.take(nowMs) > 0;
    if (resends) for (const sequence of tail) this.resend(sequence, nowMs, REPORT_WAIT_MS);
    this.tailMs = resends ? nowMs : Infinity;
  }

  close(): void {
    this.log.restart(0);
  }

  *statuses(nowMs: number): Iterable<StreamStatus> {
    const { takesRepair, latencyMs } = this.sending.farEnd;
    const repairBitsPerSecond = Math.round(8 * (this.repairBytes?.perSecond(nowMs) ?? 0));
    yield { stream: this.stream.id, repairBitsPerSecond, ...(takesRepair && { latencyMs, ...this.outcome }) };
    for (const { stream } of [this.rtx ?? [], this.fec ?? []].flat()) {
      const role = stream === this.rtx?.stream ? 'retransmission' : 'fec';
      yield { stream: stream.id, ssrc: stream.ssrc, direction: 'send', role };
    }
  }

  /** A copy that leaves now is delayed by just the time since its original left. */
  private leftMs(sequence: number, nowMs: number): number {
    return this.log.history.timeOf(sequence) + usableMs(this.sending.farEnd.latencyMs) - nowMs;
  }

  /** Says whether the packet is in the history. `noticeMs` is how long the loss of this copy would go unseen. */
  private resend(sequence: number, nowMs: number, noticeMs = 0): boolean {
    const { farEnd, context } = this.sending;
    const original = this.log.history.get(sequence);
    const leftMs = this.leftMs(sequence, nowMs);
    const { path, takesRepair } = farEnd;
    if (!original || (leftMs < 0 && !farEnd.awaitsOverdue(nowMs))) return original !== undefined;
    const resends = this.log.resendsOf(sequence);
    const isUnderWay =
      nowMs - resends.lastMs < (path.rttMs ?? (takesRepair ? REPORT_WAIT_MS : LEAST_RESEND_GAP_MS));
    if (isUnderWay || resends.copies >= MAX_COPIES_OF_A_PACKET) return true;
    if (takesRepair && farEnd.copyPace.nextMs > nowMs) {
      resends.dueMs = nowMs;
      return true;
    }
    const rounds = roundsIn(leftMs, path.rttMs ?? 0, noticeMs);
    const copies = takesRepair ? copiesToSend(path.loss(nowMs), 1 + resends.copies, rounds) : 1;
    resends.lastMs = nowMs;
    resends.dueMs = nowMs + roundMs(path.rttMs ?? 0) + REPORT_WAIT_MS;
    for (let copy = 0; copy < copies; copy++) {
      const refusal = farEnd.refusal(
        original.length + MAX_RTX_OVERHEAD_BYTES,
        copy === 0 ? 'copy' : 'spare',
        nowMs,
      );
      if (refusal && copy === 0) context.drop(refusal);
      if (refusal) break;
      resends.copies++;
      farEnd.copyPace.charge(original.length, nowMs, nowMs);
      this.sendCopy(original, sequence, nowMs);
    }
    return true;
  }

  /** As RTX where the far end takes that. Otherwise it has asked with a NACK, and gets the same packet again. */
  private sendCopy(original: Uint8Array, sequence: number, nowMs: number): void {
    const { farEnd, signalled } = this.sending;
    const payloadType = farEnd.takesRepair ? undefined : signalled.types.get(original[1] & 0x7f);
    if (!farEnd.takesRepair && payloadType === undefined) return this.send(original, this.stream, nowMs);
    const rtx = this.openRtx();
    this.send(rtx.wrap(original, sequence, payloadType), rtx.stream, nowMs);
  }

  private openRtx(): RtxStream {
    const ssrc = this.sending.signalled.ssrcs[this.stream.ssrc];
    return (this.rtx ??= new RtxStream(this.derive('retransmission', ssrc), this.firstSequence()));
  }

  /** In the lower half, so that an SRTP receiver has had a packet before the first wrap. */
  private firstSequence(): number {
    return Math.floor(this.sending.context.random() * 0x8000);
  }

  private derive(role: 'retransmission' | 'fec', ssrc = freshSsrc(this.sending.context)): RtpStream {
    return deriveStream(this.stream, { ssrc, role, protects: this.stream });
  }

  private send(data: Uint8Array, stream: RtpStream, nowMs: number): void {
    (this.repairBytes ??= new FadingSum(RATE_MEMORY_MS)).add(data.length, nowMs);
    const numbering = stream === this.stream ? ({ kind: 'resent', run: this.run ?? 0 } as const) : undefined;
    this.sending.send(asRtp(makeDatagram(data, nowMs), parseRtp(data) as RtpHeader, stream, numbering));
  }
}
