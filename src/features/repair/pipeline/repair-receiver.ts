// The receiving end of repair: it sorts media from repair packets, and answers each sender's greeting.
import type { ElementContext } from '../../../core/context.js';
import { makeRtcp, type RtcpDatagram, type RtpPacket } from '../../../media/packets.js';
import { PerStream } from '../../../media/per-stream.js';
import { payloadOf } from '../../../media/rewrite.js';
import type { RtpStream, StreamStatus } from '../../../media/stream.js';
import { RecentMap } from '../../../media/streams/recent-map.js';
import { describeStream } from '../../../media/streams/standalone-stream.js';
import { labelKind, labelSsrc } from '../../../wire/label.js';
import type { RtcpPacket } from '../../../wire/rtcp/types.js';
import { RepairBudget } from '../budget.js';
import type { Holdings } from '../history.js';
import { PacketCopies } from '../packet-copies.js';
import { readParity } from '../reed-solomon.js';
import { originalSequence, unwrapRtx } from '../rtx.js';
import { Agenda } from './agenda.js';
import { answer, type Answer, type Greeting, greeting } from './greeting.js';
import { latencyAdviser } from './options.js';
import { type Receiving, RepairedStream } from './repaired-stream.js';
import { type ReceiverSettings, SendingPeer } from './sending-peer.js';

/** A greeting runs ahead of its stream's first packet. So many wait, for so long. */
const MAX_EARLY_GREETINGS = 1024;
const EARLY_FOR_MS = 2000;
const REPEAT_SHARE = 0.5;
/** With more streams, what has been delivered is kept as copies. */
const CROWD = 256;

export interface ReceiverOutputs {
  media(packet: RtpPacket): void;
  feedback(datagram: RtcpDatagram): void;
}

export class RepairReceiver implements Receiving {
  readonly holdings: Holdings = { copies: undefined, bytes: 0 };
  readonly repeats = new RepairBudget(REPEAT_SHARE);
  readonly advise: (latencyMs: number, rttMs: number) => void;
  readonly streams = new PerStream(
    (stream) => this.admit(stream),
    (ended) => this.forget(ended),
  );
  /** Of the streams with one SSRC, the one that the player last got. */
  readonly shown = new Map<number, RepairedStream>();
  /** Some sender may send repair streams, which the player must not hear of. */
  expectsRepair: boolean;
  private readonly peers = new Map<string, SendingPeer>();
  private readonly early = new RecentMap<string, Greeting & { greeter: number; timeMs: number }>(
    MAX_EARLY_GREETINGS,
  );
  private readonly agenda: Agenda;
  private latest: RepairedStream | undefined = undefined;

  constructor(
    readonly context: ElementContext,
    readonly settings: ReceiverSettings,
    private readonly outputs: ReceiverOutputs,
  ) {
    this.agenda = new Agenda(context.clock);
    this.advise = latencyAdviser(context);
    this.expectsRepair = Object.keys(settings.rtx).length > 0;
  }

  add(packet: RtpPacket): void {
    const nowMs = this.context.clock.now();
    const kind = labelKind(packet.data);
    if (kind === 'retransmission' || kind === 'fec') return this.addLabelled(packet, kind, nowMs);
    const repairedType = this.expectsRepair ? this.settings.rtx[packet.payloadType] : undefined;
    if (repairedType !== undefined) return this.addSignalled(packet, repairedType, nowMs);
    if (packet.stream.ended) return this.deliver(packet);
    const source = this.streams.of(packet.stream);
    if (source !== this.latest) this.shown.set(packet.ssrc, (this.latest = source));
    this.repeats.earn(packet.data.length, nowMs);
    if (nowMs >= source.peer.answerMs) this.answer(source, nowMs);
    source.add(packet, nowMs);
    this.agenda.plan(source);
  }

  readGreetings({ packets, from, timeMs }: RtcpDatagram): void {
    for (const packet of packets) {
      const body = greeting.read(packet);
      if (!body || packet.type !== 'app') continue;
      this.expectsRepair = true;
      const key = `${body.ssrc} ${from?.host}`;
      const before = this.early.get(key);
      const first =
        body.first ?? (before && timeMs - before.timeMs < EARLY_FOR_MS ? before.first : undefined);
      this.early.set(key, { ...body, first, greeter: packet.ssrc, timeMs });
      const source = this.streams.sentBy(from, body.ssrc);
      if (!source) continue;
      // From another port, a first greeting is about a stream that is yet to come.
      const portStep = (from?.port ?? 0) - (source.stream.source?.port ?? 0);
      if (body.first !== undefined && portStep !== 0 && portStep !== 1) continue;
      source.peer.greeted(body);
      source.greeted(body, packet.ssrc, this.context.clock.now());
      this.agenda.plan(source);
    }
  }

  deliver(packet: RtpPacket): void {
    this.outputs.media(packet);
  }

  tell({ source, destination }: RtpStream, message: RtcpPacket): void {
    this.outputs.feedback(makeRtcp([message], this.context.clock.now(), source, destination));
  }

  flush(): void {
    for (const source of this.streams.values()) source.flush(this.context.clock.now());
  }

  *statuses(): Iterable<StreamStatus> {
    const nowMs = this.context.clock.now();
    for (const source of this.streams.values()) yield source.status(nowMs);
  }

  private addLabelled(packet: RtpPacket, role: 'retransmission' | 'fec', nowMs: number): void {
    const source = this.peers.get(packet.stream.path)?.streams.get(labelSsrc(packet.data));
    if (!this.charge(packet, role, source, nowMs)) return;
    // An empty one only probes the path.
    if (role === 'retransmission' && packet.payloadBytes === 0) return;
    const repair = role === 'fec' ? readParity(payloadOf(packet)) : unwrapRtx(packet.data, packet);
    if (!repair) return this.context.drop('invalid-repair');
    if (repair instanceof Uint8Array) source.addResent(repair, nowMs);
    else source.addParity(repair, nowMs);
    this.agenda.plan(source);
  }

  /** RTX as SDP set it up. Its stream belongs to the one that asked for its first packet (RFC 4588 section 5.3). */
  private addSignalled(packet: RtpPacket, payloadType: number, nowMs: number): void {
    const sequence = originalSequence(packet.data, packet);
    if (sequence === undefined) return;
    const candidates = [...(this.peers.get(packet.stream.path)?.streams.values() ?? [])];
    const asking = candidates.filter((each) => each.awaits(sequence));
    const source =
      asking.length === 1 ? asking[0] : candidates.find(({ stream }) => stream === packet.stream.protects);
    if (!this.charge(packet, 'retransmission', source, nowMs)) return;
    const original = unwrapRtx(packet.data, packet, { ssrc: source.stream.ssrc, payloadType });
    if (original) source.addResent(original, nowMs);
    this.agenda.plan(source);
  }

  /** Books a repair packet to the stream that it repairs, and says whether it can be used. */
  private charge(
    { stream, data }: RtpPacket,
    role: 'retransmission' | 'fec',
    source: RepairedStream | undefined,
    nowMs: number,
  ): source is RepairedStream {
    this.expectsRepair = true;
    if (stream.role !== role || stream.protects !== source?.stream)
      describeStream(stream, { role, protects: source?.stream });
    if (source) source.outcome.repairBytes.add(data.length, nowMs);
    else this.context.drop('unknown-stream');
    return source !== undefined;
  }

  private answer({ peer, stream }: RepairedStream, nowMs: number): void {
    const streams = peer
      .worstStreams(nowMs)
      .map(({ stream: { ssrc }, outcome }): Answer['streams'][number] => [
        ssrc,
        outcome.residualLossFraction(nowMs) ?? 0,
        outcome.repairedPackets,
        outcome.lostPackets,
        outcome.deliveredPackets,
      ]);
    peer.answered(nowMs);
    this.tell(stream, answer.make({ latencyMs: this.settings.givenLatencyMs, streams }));
  }

  private admit(stream: RtpStream): RepairedStream {
    const peer = this.peers.get(stream.path) ?? new SendingPeer(this.settings);
    const early = this.early.get(`${stream.ssrc} ${stream.source?.host}`);
    const greeted = early && this.context.clock.now() - early.timeMs < EARLY_FOR_MS ? early : undefined;
    if (greeted) peer.greeted(greeted);
    if (this.streams.size >= CROWD) this.holdings.copies ??= new PacketCopies();
    const source = new RepairedStream(stream, peer, this, greeted?.first);
    source.greeter = greeted?.greeter;
    // What the player still waits for of a namesake is older than all of this one.
    this.shown.get(stream.ssrc)?.flush(this.context.clock.now());
    this.peers.set(stream.path, peer);
    peer.streams.set(stream.ssrc, source);
    return source;
  }

  private forget(source: RepairedStream): void {
    const { stream, peer, buffer } = source;
    source.flush(this.context.clock.now());
    buffer.restart(0);
    this.agenda.remove(source);
    if (this.latest === source) this.latest = undefined;
    if (this.shown.get(stream.ssrc) === source) this.shown.delete(stream.ssrc);
    peer.streams.delete(stream.ssrc);
    if (this.streams.size === 0) this.holdings.copies = undefined;
    if (peer.streams.size === 0) this.peers.delete(stream.path);
  }
}
