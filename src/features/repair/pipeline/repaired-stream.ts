// One stream at the receiver: its jitter buffer, and what it asks the sender for.
import type { ElementContext } from '../../../core/context.js';
import { asRtp, makeDatagram, type RtpPacket } from '../../../media/packets.js';
import { recoveredData } from '../../../media/recovered.js';
import type { RtpStream, StreamStatus } from '../../../media/stream.js';
import { MAX_DROPOUT, MAX_MISORDER, type Numbering } from '../../../media/streams/numbering.js';
import { readUint16, readUint32 } from '../../../wire/bytes.js';
import { Ecn } from '../../../wire/ecn.js';
import type { RtcpPacket } from '../../../wire/rtcp/types.js';
import { parseRtp, type RtpHeader } from '../../../wire/rtp.js';
import { sequenceDelta } from '../../../wire/serial.js';
import type { RepairBudget } from '../budget.js';
import { FecDecoder } from '../fec-decoder.js';
import type { Holdings } from '../history.js';
import { type Admission, JitterBuffer, type Playout } from '../jitter-buffer.js';
import { leavesTimeToResend } from '../latency.js';
import { MAX_MISSING, NackList } from '../nack-list.js';
import { Outcome } from '../outcome.js';
import type { Parity } from '../reed-solomon.js';
import { SteadyClock } from '../steady-clock.js';
import type { Sleeper, Visit } from './agenda.js';
import type { Greeting } from './greeting.js';
import { type ReceiverSettings, type SendingPeer, STALL_MS } from './sending-peer.js';

/** A keyframe is many packets, so asking more often would add to the trouble. */
const KEYFRAME_REQUEST_GAP_MS = 1000;
/** What was delivered is kept at least this long, for a player's NACK. */
const LEAST_KEEP_MS = 250;
/** At high rates, more would outlive V8's young generation, and make it collect the whole heap every few seconds. */
const MAX_KEPT_PACKETS = 512;

/** What the streams of one receiver share. */
export interface Receiving {
  readonly context: ElementContext;
  readonly settings: ReceiverSettings;
  readonly holdings: Holdings;
  /** For what the player asks to have again. */
  readonly repeats: RepairBudget;
  deliver(packet: RtpPacket): void;
  tell(stream: RtpStream, message: RtcpPacket): void;
  advise(latencyMs: number, rttMs: number): void;
}

export class RepairedStream implements Playout, Sleeper {
  readonly outcome = new Outcome();
  readonly isConstant: boolean;
  readonly buffer: JitterBuffer;
  /** Unset until a packet is missing. */
  private nacks: NackList | undefined = undefined;
  private readonly steady: SteadyClock | undefined;
  private fec: FecDecoder | undefined = undefined;
  /** The class of what is delivered: each is the highest so far. Unset before the first packet. */
  private numbering: Numbering | undefined = undefined;
  /** A packet far from the rest, which begins a new numbering if the next one follows it. */
  private stray: RtpPacket | undefined = undefined;
  /** The SSRC that greetings come under, which is new in each of a sender's runs. */
  greeter: number | undefined = undefined;
  visit: Visit | undefined = undefined;
  ahead: Sleeper | undefined = undefined;
  behind: Sleeper | undefined = undefined;
  private keyframeAskedMs = -Infinity;
  /** How late the path has lately brought a packet that was only overtaken. */
  private reorderMs = 0;

  constructor(
    readonly stream: RtpStream,
    readonly peer: SendingPeer,
    private readonly receiving: Receiving,
    /** The sender's word on where the stream begins. */
    private readonly first: number | undefined,
  ) {
    this.isConstant = receiving.settings.isConstant;
    this.buffer = new JitterBuffer(this, receiving.holdings);
    if (this.isConstant) this.steady = new SteadyClock();
  }

  get waitMs(): number {
    return this.peer.waitMs;
  }

  get graceEndMs(): number {
    return this.peer.graceEndMs;
  }

  get dueMs(): number {
    return Math.min(this.buffer.dueMs, this.nacks?.dueMs ?? Infinity);
  }

  add(packet: RtpPacket, nowMs: number): void {
    const { buffer, peer, receiving } = this;
    if (!this.follows(packet, nowMs)) return;
    const sequence = buffer.extended(packet.sequence);
    const fillsGap = sequence < buffer.history.end && buffer.isMissing(sequence);
    if (fillsGap) this.timeLatecomer(sequence, nowMs);
    const admission = this.admit(sequence, packet.data, nowMs);
    if (admission === 'pass') this.outcome.countDelivered(0, nowMs);
    if (admission === 'pass' || (admission !== 'held' && !peer.isWaitedFor)) receiving.deliver(packet);
    else if (admission !== 'held') receiving.context.drop(admission);
    else if (fillsGap) this.addRecovered(this.fec?.retry(sequence), nowMs);
    if (admission === 'held') this.wake(nowMs);
    buffer.history.forget(nowMs - Math.max(peer.latencyMs, LEAST_KEEP_MS), buffer.next, MAX_KEPT_PACKETS);
  }

  addResent(data: Uint8Array, nowMs: number): void {
    const sequence = this.buffer.extended(readUint16(data, 2));
    const askedMs = this.nacks?.askedMs(sequence);
    if (askedMs !== undefined) this.peer.addRoundTrip(nowMs - askedMs);
    this.addRecovered([data], nowMs);
    this.addRecovered(this.fec?.retry(sequence), nowMs);
    this.wake(nowMs);
  }

  addParity(parity: Parity, nowMs: number): void {
    this.fec ??= new FecDecoder(this.stream.ssrc, this.buffer.history);
    this.addRecovered(this.fec.add(parity, this.buffer.next), nowMs);
    this.wake(nowMs);
  }

  /** Whether it has asked for this number, by which an RTX stream shows whose it is (RFC 4588 section 5.3). */
  awaits(sequence: number): boolean {
    return this.nacks?.askedMs(this.buffer.extended(sequence)) !== undefined;
  }

  /** A sender that has started again has none of what came before its `first`, and may repeat numbers. */
  greeted({ first, skips, resendsFrom }: Greeting, greeter: number, nowMs: number): void {
    const { buffer } = this;
    if (first !== undefined && greeter !== this.greeter && this.greeter !== undefined)
      this.restart(first, nowMs);
    this.greeter = greeter;
    if (skips) buffer.skip(buffer.extended(skips[0]), skips[1]);
    if (resendsFrom !== undefined) buffer.expectFrom(buffer.extended(resendsFrom));
    this.wake(nowMs);
  }

  /** Sends the player a packet again, and says whether it could. */
  repeat(sequence: number, nowMs: number): boolean {
    const extended = this.buffer.extended(sequence);
    const data = extended < this.buffer.next ? this.buffer.history.get(extended) : undefined;
    if (data && this.receiving.repeats.spend(data.length, 'copy', nowMs))
      this.emit(data, { kind: 'resent', run: this.numbering?.run ?? 0 });
    return data !== undefined;
  }

  wake(nowMs: number): void {
    const { buffer, peer, nacks } = this;
    if (nowMs - this.dueMs > STALL_MS) peer.stoodStill(nowMs);
    buffer.release(nowMs);
    if (!nacks || nowMs < nacks.dueMs) return;
    const answerMs = nowMs + (peer.isRttKnown ? peer.rttMs : 0);
    const worthAsking = (sequence: number): boolean =>
      buffer.isMissing(sequence) && buffer.deadlineOf(sequence) >= answerMs;
    const sequences = nacks.take(nowMs, peer, worthAsking);
    if (sequences.length > 0)
      this.receiving.tell(this.stream, { type: 'nack', ssrc: 0, mediaSsrc: this.stream.ssrc, sequences });
  }

  /** Delivers all that it holds. */
  flush(nowMs: number): void {
    this.buffer.release(nowMs, true);
    this.nacks = undefined;
  }

  deliver(data: Uint8Array, waitedMs: number): void {
    this.outcome.countDelivered(waitedMs, this.receiving.context.clock.now());
    this.emit(data, this.numbering);
  }

  giveUp(): void {
    const { peer, receiving, stream } = this;
    const nowMs = receiving.context.clock.now();
    this.outcome.countLost(nowMs);
    if (!peer.isWaitedFor || nowMs - this.keyframeAskedMs < Math.max(KEYFRAME_REQUEST_GAP_MS, 2 * peer.rttMs))
      return;
    this.keyframeAskedMs = nowMs;
    if (stream.media !== 'audio') receiving.tell(stream, { type: 'pli', ssrc: 0, mediaSsrc: stream.ssrc });
    if (peer.isRttKnown && !leavesTimeToResend(peer.latencyMs, peer.rttMs))
      receiving.advise(peer.latencyMs, peer.rttMs);
  }

  status(nowMs: number): StreamStatus {
    const { isWaitedFor, latencyMs } = this.peer;
    return { stream: this.stream.id, ...(isWaitedFor && { latencyMs, ...this.outcome.figures(nowMs) }) };
  }

  /** Starts a numbering where one begins. Says whether the packet belongs to the present one. */
  private follows(packet: RtpPacket, nowMs: number): boolean {
    const { kind, run } = packet.numbering ?? { kind: 'new', run: 0 };
    const { numbering, buffer, stray } = this;
    const step = buffer.extended(packet.sequence) - buffer.history.end;
    if (numbering && step >= 0 && step < MAX_MISORDER) {
      // After a greeting has told of a restart, the parser is still to find out.
      if (run !== numbering.run) this.numbering = { kind: 'new', run };
      return true;
    }
    if (kind === 'restarted' && numbering) {
      this.stray = this.peer.isWaitedFor ? packet : undefined;
      if (!this.stray) this.receiving.deliver(packet);
      if (stray) this.receiving.context.drop('stray');
      return false;
    }
    if (run === numbering?.run && (Math.abs(step) < MAX_DROPOUT || kind !== 'new')) return true;
    const first = numbering ? stray?.sequence : this.first;
    const before = sequenceDelta(packet.sequence, first ?? packet.sequence);
    const start = packet.sequence - (before > 0 && before < MAX_MISORDER ? before : 0);
    this.restart(start, nowMs);
    this.numbering = { kind: 'new', run };
    if (stray && before === 1 && this.admit(start, stray.data, nowMs) === 'pass')
      this.receiving.deliver(stray);
    return true;
  }

  private restart(sequence: number, nowMs: number): void {
    this.flush(nowMs);
    this.buffer.restart(sequence);
    this.fec = this.stray = undefined;
  }

  private admit(sequence: number, data: Uint8Array, nowMs: number): Admission {
    const { buffer, peer, steady } = this;
    const { end } = buffer.history;
    if (sequence < end) this.nacks?.remove(sequence);
    else if (sequence > end && peer.resends) {
      const wanted = peer.missed(Math.min(sequence - end, MAX_MISSING), nowMs);
      if (wanted > 0)
        (this.nacks ??= new NackList()).add(sequence - wanted, sequence, nowMs + this.reorderMs);
      this.reorderMs = this.reorderMs < 1 ? 0 : 0.95 * this.reorderMs;
    }
    const timeMs = steady?.arrivalMs(readUint32(data, 4), this.stream.clockRate, nowMs, peer.latencyMs);
    return buffer.add(sequence, data, timeMs ?? nowMs);
  }

  /** Another rtpipe resends as RTX, so this one was overtaken. From other senders it may be the answer to a NACK. */
  private timeLatecomer(sequence: number, nowMs: number): void {
    const { peer } = this;
    const askedMs = this.nacks?.askedMs(sequence);
    if (askedMs === undefined || peer.hasGreeted || Object.keys(this.receiving.settings.rtx).length > 0) {
      const lateMs = nowMs - this.buffer.history.timeOf(sequence) + 1;
      if (!this.isConstant) this.reorderMs = Math.min(peer.latencyMs / 4, Math.max(this.reorderMs, lateMs));
      return;
    }
    peer.addRoundTrip(nowMs - askedMs);
    this.outcome.repairedPackets++;
  }

  private addRecovered(packets: readonly Uint8Array[] | undefined, nowMs: number): void {
    for (const data of packets ?? []) {
      const sequence = this.buffer.extended(readUint16(data, 2));
      recoveredData.add(data);
      const fits = sequence - this.buffer.history.end < MAX_DROPOUT;
      const admission = fits ? this.admit(sequence, data, nowMs) : 'too-late';
      if (admission === 'pass') this.deliver(data, 0);
      if (admission === 'pass' || admission === 'held') this.outcome.repairedPackets++;
    }
  }

  private emit(data: Uint8Array, numbering: Numbering | undefined): void {
    const { stream, receiving } = this;
    const datagram = makeDatagram(
      data,
      receiving.context.clock.now(),
      Ecn.notEct,
      stream.source,
      stream.destination,
    );
    receiving.deliver(asRtp(datagram, parseRtp(data) as RtpHeader, stream, numbering));
  }
}
