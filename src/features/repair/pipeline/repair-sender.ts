// The sending end of repair for one far end: it reads the feedback, and wakes the streams that have work.
import type { ElementContext } from '../../../core/context.js';
import type { PathState, RateTarget, RepairState } from '../../../media/control.js';
import { editRtcp, makeRtcp, type RtcpDatagram, type RtpPacket } from '../../../media/packets.js';
import { PerStream } from '../../../media/per-stream.js';
import { Quota } from '../../../media/quota.js';
import { SmallMap } from '../../../media/small-map.js';
import type { RtpStream, StreamStatus } from '../../../media/stream.js';
import type { Ccfb, Nack } from '../../../wire/rtcp/types.js';
import { Ceilings } from '../ceilings.js';
import { Agenda } from './agenda.js';
import { Ballast } from './ballast.js';
import type { FarEnd } from './far-end.js';
import { answer, type Answer, greeting, type News } from './greeting.js';
import { Knocker } from './knocker.js';
import { latencyAdviser } from './options.js';
import { ProtectedStream, type Sending } from './protected-stream.js';

const STATE_GAP_MS = 250;
/** The congestion breaker's ceiling keeps a margin, half of which repair may use, as it can give way at once. */
const CEILING_LEEWAY = 1.08;
/** Thousands of streams may begin at once, and a source may skip a number at every packet. */
const MAX_GREETINGS_PER_SECOND = 200;
/** When feedback on a crowd is late, an overloaded end is the likely cause, and a copy for each stream would sink it. */
const MAX_TAILS_PER_SECOND = 200;

export interface SenderOutputs {
  media(packet: RtpPacket): void;
  message(datagram: RtcpDatagram): void;
  state(state: RepairState): void;
}

export class RepairSender implements Sending {
  readonly holdings = { bytes: 0 };
  readonly streams = new PerStream(
    (stream) => new ProtectedStream(stream, this),
    (ended) => this.forget(ended),
  );
  readonly tails = new Quota(MAX_TAILS_PER_SECOND);
  readonly ballast: Ballast;
  private readonly byRtxSsrc = new SmallMap<number, ProtectedStream>();
  private readonly agenda: Agenda;
  private readonly knocker: Knocker;
  private readonly advise: (latencyMs: number, rttMs: number) => void;
  private residualLoss: ReadonlyMap<RtpStream, number> = new Map();
  private readonly ceilings = new Ceilings<RtpStream>();
  private toldOverhead = 0;
  private stateMs = 0;
  private readonly greetings = new Quota(MAX_GREETINGS_PER_SECOND);

  constructor(
    readonly context: ElementContext,
    readonly farEnd: FarEnd,
    readonly signalled: Sending['signalled'],
    private readonly outputs: SenderOutputs,
  ) {
    this.agenda = new Agenda(context.clock);
    this.ballast = new Ballast(context.clock, (packet) => {
      const source = this.streams.peek(packet.stream);
      return farEnd.pathState === 'open' && source?.sendBallast(packet, context.clock.now()) === true;
    });
    this.knocker = new Knocker(context.clock, () => {
      for (const source of this.streams.values()) if (source.knock(context.clock.now())) return true;
      return false;
    });
    this.advise = latencyAdviser(context);
  }

  /** Those whose last packets may yet need repair. */
  get unsettledStreams(): number {
    return this.agenda.size;
  }

  add(packet: RtpPacket): void {
    const { stream } = packet;
    if (stream.ended || (stream.role ?? 'media') !== 'media') return this.pass(packet);
    const { farEnd } = this;
    const nowMs = this.context.clock.now();
    const source = this.streams.of(stream);
    farEnd.sent(packet.data.length, nowMs);
    source.add(packet, nowMs);
    if (nowMs >= farEnd.askMs) this.greet(packet.ssrc);
    this.pass(packet);
    if (farEnd.takesRepair) this.agenda.plan(source);
  }

  /** Gives the datagram without the requests that were dealt with here. */
  read(datagram: RtcpDatagram): RtcpDatagram | undefined {
    const nowMs = this.context.clock.now();
    let hasNack = false;
    this.farEnd.unansweredMs = Infinity;
    for (const packet of datagram.packets) {
      if (packet.type === 'ccfb') this.readReport(packet, datagram.timeMs, nowMs);
      if (packet.type === 'app') this.readAnswer(packet.ssrc, answer.read(packet));
      if (packet.type === 'bye') this.farEnd.left(packet.ssrcs);
      hasNack ||= packet.type === 'nack';
    }
    if (nowMs >= this.stateMs) this.tellState(nowMs);
    if (!hasNack) return datagram;
    return editRtcp(datagram, (packet) => (packet.type === 'nack' ? this.readNack(packet, nowMs) : packet));
  }

  setPath(path: PathState): void {
    const nowMs = this.context.clock.now();
    const { farEnd } = this;
    const wasDead = farEnd.pathState === 'dead';
    farEnd.setPath(path, nowMs);
    if (wasDead === (path.state === 'dead')) return;
    if (!wasDead) return this.knocker.start(farEnd.mediaBitsPerSecond(nowMs));
    this.knocker.stop();
    if (farEnd.takesRepair && !farEnd.awaitsOverdue(nowMs))
      for (const source of this.streams.values()) source.tellOverdue(nowMs);
  }

  /** A ceiling is for the media, and so has had repair's share taken out. Audio is far from its own. */
  setCeiling({ stream, bitsPerSecond }: RateTarget): void {
    const { budget } = this.farEnd;
    if (stream.media === 'audio' || stream.ended) return;
    this.ceilings.set(stream, bitsPerSecond * (1 + this.toldOverhead) * CEILING_LEEWAY);
    budget.ceilingBitsPerSecond = this.ceilings.bitsPerSecond;
  }

  send(packet: RtpPacket): void {
    const { role, protects } = packet.stream;
    if (role === 'retransmission' && protects) this.byRtxSsrc.set(packet.ssrc, this.streams.of(protects));
    this.pass(packet);
  }

  greet(ssrc: number, news?: News): void {
    const { farEnd } = this;
    const nowMs = this.context.clock.now();
    if (nowMs >= farEnd.askMs) farEnd.asked(nowMs);
    if (this.greetings.take(nowMs) === 0) return;
    this.outputs.message(makeRtcp([greeting.make({ ...farEnd.greeting(ssrc), ...news })], nowMs));
  }

  *statuses(): Iterable<StreamStatus> {
    const nowMs = this.context.clock.now();
    for (const source of this.streams.values()) yield* source.statuses(nowMs);
  }

  private pass(packet: RtpPacket): void {
    this.ballast.count(packet);
    this.outputs.media(packet);
  }

  private readReport({ ssrc, blocks }: Ccfb, arrivalMs: number, nowMs: number): void {
    const { farEnd } = this;
    farEnd.heard(ssrc);
    // Copies first, so that a packet whose copy has arrived is not sent once more.
    for (const block of blocks) this.byRtxSsrc.get(block.ssrc)?.readRtxReport(block);
    for (const block of blocks) {
      const source = this.streams.sentBy(undefined, block.ssrc);
      source?.readReport(block, arrivalMs, nowMs);
      if (source && farEnd.lacksRoundTrip) this.greet(block.ssrc);
    }
    if (farEnd.needsFec(nowMs)) this.advise(farEnd.latencyMs, farEnd.path.rttMs ?? 0);
  }

  /** Another rtpipe has no use for what the encoder would resend, as it would come too late. */
  private readNack(nack: Nack, nowMs: number): Nack | undefined {
    const source = this.streams.sentBy(undefined, nack.mediaSsrc);
    const sequences = source?.answerNack(nack.sequences, nowMs) ?? nack.sequences;
    return sequences.length === 0 || this.farEnd.takesRepair ? undefined : { ...nack, sequences };
  }

  private readAnswer(ssrc: number, body: Answer | undefined): void {
    if (!body) return;
    this.farEnd.answered(ssrc, body.latencyMs);
    const residualLoss = new Map<RtpStream, number>();
    for (const [mediaSsrc, residualLossFraction, repairedPackets] of body.streams) {
      const source = this.streams.sentBy(undefined, mediaSsrc);
      if (!source) continue;
      if (residualLoss.size === 0) this.greet(mediaSsrc);
      residualLoss.set(source.stream, residualLossFraction);
      source.outcome = { residualLossFraction, repairedPackets };
      this.agenda.plan(source);
    }
    this.residualLoss = residualLoss;
    this.stateMs = 0;
  }

  private tellState(nowMs: number): void {
    this.stateMs = nowMs + STATE_GAP_MS;
    const { budget, latencyMs, takesRepair } = this.farEnd;
    if (!takesRepair) this.residualLoss = new Map();
    this.toldOverhead = budget.overheadFraction(nowMs);
    this.outputs.state({
      overheadFraction: this.toldOverhead,
      latencyMs,
      residualLoss: this.residualLoss,
    });
  }

  private forget(source: ProtectedStream): void {
    source.close();
    this.ceilings.delete(source.stream);
    this.agenda.remove(source);
    if (source.rtx) this.byRtxSsrc.delete(source.rtx.stream.ssrc);
  }
}
