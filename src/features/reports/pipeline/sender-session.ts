// The sender's side of RTCP: it takes the encoder's in, and issues its own under the encoder's SSRCs.
import type { ElementContext } from '../../../core/context.js';
import { freshSsrc } from '../../../media/fresh-ssrc.js';
import { isInBand } from '../../../media/in-band.js';
import { makeRtcp, type RtcpDatagram, type RtpPacket } from '../../../media/packets.js';
import { PerStream } from '../../../media/per-stream.js';
import { SmallMap } from '../../../media/small-map.js';
import { nextPortUp } from '../../../wire/address.js';
import type { Bye, RtcpPacket } from '../../../wire/rtcp/types.js';
import { cnameOf, emptyReport, underSsrc, updatedCname } from '../compound.js';
import { RELAY_BYE_REASON, senderCompound, takeBatch } from '../local-source.js';
import { repairRequests } from '../repair-requests.js';
import { hostCname } from './common.js';
import { HeldByes } from './held-byes.js';
import { Outgoing } from './outgoing.js';
import { SenderSchedule } from './sender-schedule.js';

/** How many SSRCs may have RTCP waiting for their first packet, and for how long. */
const MAX_EARLY = 1024;
const EARLY_FOR_MS = 30_000;
/** RTP and RTCP come by two sockets, so a packet just after a BYE may have been sent before it. */
const BYE_RACE_MS = 100;

export class SenderSession {
  readonly sources = new PerStream<Outgoing>(
    (stream) => new Outgoing(stream, this.cname, this.context.clock.wallOriginMs),
  );
  private readonly cname = hostCname();
  private readonly early = new SmallMap<number, RtcpDatagram>();
  private readonly schedule: SenderSchedule;
  private readonly byes: HeldByes;
  /** Ours, for what is said on no stream's behalf. */
  private ssrc: number | undefined = undefined;
  private welcomed: number | undefined = undefined;

  constructor(
    private readonly context: ElementContext,
    private readonly mtuBytes: number,
    private readonly toFarEnd: (datagram: RtcpDatagram) => void,
  ) {
    const { clock, random } = context;
    this.schedule = new SenderSchedule(
      clock,
      random,
      () => this.sources.values(),
      (queue) => this.send(senderCompound(takeBatch(queue, mtuBytes), clock.now())),
    );
    this.byes = new HeldByes(clock, (bye, sources) => this.sendBye(bye.reason, sources));
  }

  /** Call it once the packet has been passed on, so that a first SR follows it. */
  addPacket(source: Outgoing, packet: RtpPacket): void {
    source.packetsSeen++;
    source.rtpFrom = packet.from ?? source.rtpFrom;
    source.clock.addPacket(packet.timestamp, packet.timeMs, packet.stream.clockRate);
    if (source.dueMs < Infinity || packet.stream.ended) return;
    if (source.byeMs === undefined || packet.timeMs > source.byeMs + BYE_RACE_MS) this.start(source);
  }

  fromEncoder(datagram: RtcpDatagram): void {
    const news = new Set<Outgoing>();
    for (const packet of datagram.packets) {
      if (packet.type === 'bye') this.holdBye(packet, datagram);
      if (packet.type !== 'sr') continue;
      const source = this.speakerOf(datagram, packet.ssrc);
      if (!source || source.byeMs !== undefined) this.keepEarly(packet.ssrc, datagram);
      else if (source.clock.addEncoderReport(packet, datagram.timeMs, source.identity.clockRate))
        news.add(source);
    }
    this.readNames(datagram);
    for (const source of news) if (source.byeMs === undefined) this.schedule.sendNow(source);
  }

  /** The requests for the encoder. Each is a compound, which every RTCP reader accepts. */
  fromFarEnd({ packets }: RtcpDatagram): RtcpDatagram[] {
    this.welcome(packets.find(isInBand)?.ssrc);
    return repairRequests(packets).flatMap(({ mediaSsrc, packet }) => {
      const source = this.sources.sentBy(undefined, mediaSsrc);
      if (!source) return (this.context.drop('unknown-stream'), []);
      const { rtcpFrom, rtcpTo, rtpFrom } = source;
      const to = rtcpFrom ?? (rtpFrom && nextPortUp(rtpFrom));
      const compound = [...emptyReport(packet.ssrc, this.cname), packet];
      return [makeRtcp(compound, this.context.clock.now(), to, rtcpTo)];
    });
  }

  sendMessages(messages: readonly RtcpPacket[]): void {
    const ssrc = (this.ssrc ??= freshSsrc(this.context));
    this.send([...emptyReport(ssrc, this.cname), ...underSsrc(messages, ssrc)]);
  }

  leave(): void {
    this.schedule.stop();
    this.byes.flush();
    const queue = [...this.sources.values()].filter((source) => source.dueMs < Infinity);
    while (queue.length > 0) {
      this.sendBye(RELAY_BYE_REASON, takeBatch(queue, this.mtuBytes));
    }
  }

  /** An rtpipe that has just begun to answer may have missed the SRs that keep audio and video in step. */
  private welcome(ssrc: number | undefined): void {
    if (ssrc === undefined || ssrc === this.welcomed) return;
    this.welcomed = ssrc;
    this.schedule.hurry();
  }

  private start(source: Outgoing): void {
    const { ssrc, clockRate } = source.identity;
    if (source.byeMs !== undefined) this.byes.withdraw(source);
    const since = source.byeMs ?? this.context.clock.now() - EARLY_FOR_MS;
    const early = this.early.get(ssrc);
    const report = early?.packets.findLast((packet) => packet.type === 'sr' && packet.ssrc === ssrc);
    this.early.delete(ssrc);
    source.byeMs = undefined;
    if (!early || report?.type !== 'sr' || early.timeMs <= since || !source.isEncoders(early))
      return this.schedule.start(source);
    source.clock.addEncoderReport(report, early.timeMs, clockRate);
    this.readNames(early);
    this.schedule.sendNow(source);
  }

  private speakerOf(datagram: RtcpDatagram, ssrc: number): Outgoing | undefined {
    const source = this.sources.sentBy(undefined, ssrc);
    return source?.isEncoders(datagram) ? source : undefined;
  }

  private keepEarly(ssrc: number, datagram: RtcpDatagram): void {
    this.early.delete(ssrc);
    this.early.set(ssrc, datagram);
    const [oldest] = this.early.keys();
    if (this.early.size > MAX_EARLY) this.early.delete(oldest);
  }

  /** Learns the encoder's CNAMEs and RTCP address. */
  private readNames(datagram: RtcpDatagram): void {
    for (const packet of datagram.packets) {
      if (packet.type === 'sr' || packet.type === 'rr')
        this.speakerOf(datagram, packet.ssrc)?.learnRoute(datagram);
      for (const chunk of packet.type === 'sdes' ? packet.chunks : []) {
        const source = this.speakerOf(datagram, chunk.ssrc);
        if (source) source.cname = updatedCname(source.cname, cnameOf(chunk) || undefined);
      }
    }
  }

  private holdBye(bye: Bye, datagram: RtcpDatagram): void {
    const known = bye.ssrcs.flatMap((ssrc) => this.speakerOf(datagram, ssrc) ?? []);
    const leaving = [...new Set(known)].filter((source) => source.byeMs === undefined);
    if (leaving.length === 0) return this.context.drop('unknown-stream');
    for (const source of leaving) [source.byeMs, source.dueMs] = [datagram.timeMs, Infinity];
    this.byes.hold(bye, leaving);
  }

  private sendBye(reason: string | undefined, sources: readonly Outgoing[]): void {
    const reports = senderCompound(takeBatch([...sources], this.mtuBytes), this.context.clock.now());
    this.send([...reports, { type: 'bye', ssrcs: sources.map((source) => source.identity.ssrc), reason }]);
  }

  private send(packets: RtcpPacket[]): void {
    this.toFarEnd(makeRtcp(packets, this.context.clock.now()));
  }
}
