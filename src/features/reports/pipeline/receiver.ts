// The receiver's side of RTCP: what it makes of the senders' RTCP, and what it passes between them and the player.
import type { ElementContext } from '../../../core/context.js';
import { Alarm } from '../../../media/alarm.js';
import { known } from '../../../media/known.js';
import { ageOf } from '../../../media/freshness.js';
import { isInBand } from '../../../media/in-band.js';
import { makeRtcp, type RtcpDatagram, type RtpPacket, sizeOf } from '../../../media/packets.js';
import { stopNotice } from '../../../media/stop-notice.js';
import type { StreamStatus } from '../../../media/stream.js';
import { compactNtp } from '../../../wire/ntp.js';
import type { Bye, ReceiverReport, RtcpPacket, SdesChunk, SenderReport } from '../../../wire/rtcp/types.js';
import { type Answer, Callers } from '../callers.js';
import { cnameOf, updatedCname } from '../compound.js';
import { RELAY_BYE_REASON } from '../local-source.js';
import { repairRequests } from '../repair-requests.js';
import type { Incoming, Peer, PeerSettings } from './peer.js';
import { Peers } from './peers.js';

const CALLER_POLL_MS = 250;
/** After this silence, an SR from elsewhere may be from the same source, about to start again. */
const SILENT_MS = 1000;

/** Once so many packets are due since the last report, their loss is shown in place of that report's. */
const TELLING_PACKETS = 50;

export class Receiver {
  readonly peers: Peers;
  private readonly callers: Callers;
  private readonly alarm: Alarm;

  constructor(
    private readonly settings: PeerSettings,
    private readonly context: ElementContext,
  ) {
    this.peers = new Peers(settings, context, (source) => this.welcome(source));
    this.callers = new Callers(settings.ssrc, settings.cname);
    this.alarm = new Alarm(context.clock, () => this.answerCallers());
  }

  /** Says whether the player should get the packet. It could not tell two streams with one SSRC apart. */
  addPacket(packet: RtpPacket): boolean {
    if (packet.stream.ended) return true;
    const source = this.peers.sources.of(packet.stream);
    source.peer.addPacket(source, packet);
    return source.owner?.accepts(source.address, packet.timeMs) ?? true;
  }

  /** Gives what the player should see of the datagram. */
  fromSender(datagram: RtcpDatagram): RtcpDatagram | undefined {
    const { packets, timeMs } = datagram;
    const kept = packets.flatMap((packet) => this.read(packet, datagram));
    const peer = this.peers.atRtcp(datagram.from);
    if (peer?.session.hasSources) peer.addRtcp(sizeOf(datagram));
    else this.hearCaller(datagram);
    const telling = kept.find((packet) => packet.type === 'sr' || packet.type === 'bye');
    if (!telling) return undefined;
    if (kept[0].type === 'sr' && packets.every((packet, i) => packet === kept[i])) return datagram;
    // A compound begins with a report, and that of a source which has stopped sending is an RR.
    const ssrc = telling.type === 'bye' ? telling.ssrcs[0] : telling.ssrc;
    return makeRtcp(kept[0].type === 'sr' ? kept : [{ type: 'rr', ssrc, reports: [] }, ...kept], timeMs);
  }

  /** The player's own reports describe the last hop only, so just its requests go on. */
  fromPlayer({ packets }: RtcpDatagram): void {
    for (const { mediaSsrc, packet } of repairRequests(packets)) {
      this.sendFeedback(this.peers.shown(mediaSsrc)?.peer, [packet]);
    }
  }

  sendFeedback(peer: Peer | undefined, messages: readonly RtcpPacket[]): void {
    if (peer) peer.sendFeedback(messages);
    else this.context.drop('unknown-stream');
  }

  leave(): void {
    this.alarm.set(Infinity);
    for (const peer of this.peers.values()) {
      peer.sayBye();
      peer.close();
    }
  }

  *statuses(): Iterable<StreamStatus> {
    const nowMs = this.context.clock.now();
    for (const [{ id, clockRate }, { cname, statistics, reportedLoss, lastArrivalMs }] of this.peers
      .sources) {
      yield {
        stream: id,
        ...ageOf(lastArrivalMs, nowMs),
        lossFraction:
          (statistics.intervalExpected < TELLING_PACKETS ? known(reportedLoss) : undefined) ??
          statistics.intervalLoss,
        ...(clockRate && { jitterMs: (statistics.jitter * 1000) / clockRate }),
        ...(cname !== undefined && { cname }),
      };
    }
  }

  private welcome(source: Incoming): void {
    const { id, ssrc, source: address } = source.identity;
    const call = this.callers.claim(address, ssrc);
    if (call) {
      this.peers.learnAddress(source, call);
      source.addSenderReport(call.lastSr, call.timeMs);
      source.cname = call.cname;
    }
    if (ssrc !== source.peer.session.ssrc) return;
    source.peer.changeSsrc();
    const message = `Stream ${id} uses this receiver's SSRC, so the receiver has taken another`;
    this.context.emit('ssrc.collision', { stream: id, ssrc, message });
  }

  /** Gives the packet as the player should see it, if at all. */
  private read(packet: RtcpPacket, datagram: RtcpDatagram): RtcpPacket[] {
    if (packet.type === 'bye') return this.readBye(packet, datagram);
    if (packet.type === 'sr' || packet.type === 'rr') this.readReport(packet, datagram);
    if (packet.type === 'sdes') for (const chunk of packet.chunks) this.readChunk(chunk, datagram);
    if (packet.type !== 'sr' && packet.type !== 'sdes') return [];
    const named = packet.type === 'sr' ? [packet] : packet.chunks;
    return named.every(({ ssrc }) => !this.isImpostor(datagram, ssrc, SILENT_MS)) ? [packet] : [];
  }

  /** Whether RTCP uses the SSRC of a stream that the player was given within `recentMs`, but is not that stream's. */
  private isImpostor(datagram: RtcpDatagram, ssrc: number, recentMs: number): boolean {
    const shown = this.peers.shown(ssrc);
    if (!shown || datagram.timeMs - shown.lastArrivalMs > recentMs) return false;
    return (
      this.peers.speakerOf(datagram, ssrc) !== shown || shown.owner?.isSettled(datagram.timeMs) === false
    );
  }

  private readReport(report: SenderReport | ReceiverReport, datagram: RtcpDatagram): void {
    const isSr = report.type === 'sr';
    const source = this.peers.speakerOf(datagram, report.ssrc, isSr ? report.rtpTimestamp : undefined);
    if (!source) return;
    this.peers.learnAddress(source, datagram);
    if (isSr) source.addSenderReport(compactNtp(report.ntp), datagram.timeMs);
  }

  private readChunk(chunk: SdesChunk, datagram: RtcpDatagram): void {
    const source = this.peers.speakerOf(datagram, chunk.ssrc);
    if (source) source.cname = updatedCname(source.cname, cnameOf(chunk));
  }

  /** ffmpeg exits on any BYE, so it sees only an encoder's, and only for a source that it has heard of. */
  private readBye(bye: Bye, datagram: RtcpDatagram): Bye[] {
    const ssrcs = bye.ssrcs.filter((ssrc) => {
      const source = this.peers.speakerOf(datagram, ssrc);
      if (source) source.hasLeft = true;
      return (
        (source ?? this.callers.claim(datagram.from, ssrc)) && !this.isImpostor(datagram, ssrc, Infinity)
      );
    });
    if (ssrcs.length === 0 || bye.reason === RELAY_BYE_REASON) return [];
    return [ssrcs.length === bye.ssrcs.length ? bye : { ...bye, ssrcs }];
  }

  private hearCaller(datagram: RtcpDatagram): void {
    const { packets, from, to, timeMs } = datagram;
    // A sender that has stopped says so far more often than it reports, and waits for any answer.
    const report =
      packets.find((packet) => packet.type === 'sr') ??
      packets.filter(isInBand).find((packet) => stopNotice.read(packet));
    if (!report || packets.some((packet) => packet.type === 'bye')) return;
    const chunks = packets.flatMap((packet) => (packet.type === 'sdes' ? packet.chunks : []));
    const chunk = chunks.find(({ ssrc }) => ssrc === report.ssrc);
    const call = {
      from,
      to,
      timeMs,
      ssrc: report.ssrc,
      lastSr: report.type === 'sr' ? compactNtp(report.ntp) : 0,
    };
    if (this.callers.size === 0) this.alarm.set(this.context.clock.now() + CALLER_POLL_MS);
    const answer = this.callers.hear({ ...call, cname: chunk && cnameOf(chunk) }, sizeOf(datagram));
    if (answer) this.send(answer);
  }

  private answerCallers(): void {
    const nowMs = this.context.clock.now();
    for (const answer of this.callers.poll(nowMs)) this.send(answer);
    if (this.callers.size > 0) this.alarm.set(nowMs + CALLER_POLL_MS);
  }

  private send({ call, packets }: Answer): void {
    this.settings.send(makeRtcp(packets, this.context.clock.now(), call.from, call.to));
  }
}
