// RTCP between the encoders and a far end that sees other streams, numbers and timestamps than they sent.
import { editRtcp, makeRtcp, type RtcpDatagram } from '../../../media/packets.js';
import { rewriteReports } from '../../../media/source-rtcp.js';
import { nextPortUp } from '../../../wire/address.js';
import type { RtcpPacket } from '../../../wire/rtcp/types.js';
import { emptyReport } from '../../reports/compound.js';
import { hostCname } from '../../reports/pipeline/common.js';
import { repairRequests } from '../../reports/repair-requests.js';
import type { Selector } from './selector.js';
import type { Source } from './source.js';

/** An encoder's first SR comes before its first packet, and so before anyone knows whose it is. */
const MAX_EARLY = 16;

export class EncoderRtcp {
  /** The tables that a Map outgrew would take a crowd's reports into the old generation. */
  private latest: { readonly ssrc: number; readonly datagram: RtcpDatagram }[] = [];
  private toldOf: Source | undefined = undefined;

  constructor(
    private readonly selector: Selector,
    private readonly forward: (datagram: RtcpDatagram) => void,
  ) {}

  /** A switched stream has the reports of the rendition whose clock it follows, and says BYE when all have. */
  fromEncoder(datagram: RtcpDatagram): void {
    const { routes, switcher } = this.selector;
    const renditionOf = (ssrc: number): Source | undefined => {
      const route = routes.sentBy(undefined, ssrc);
      return route?.picture ? undefined : route?.source;
    };
    let concernsRendition = false;
    for (const packet of datagram.packets) {
      if (packet.type === 'sr') this.keep(packet.ssrc, datagram);
      for (const ssrc of packet.type === 'bye' ? packet.ssrcs : packet.type === 'sr' ? [packet.ssrc] : []) {
        const source = routes.sentBy(undefined, ssrc)?.source;
        if (source) source.rtcpRoute = { from: datagram.from, to: datagram.to };
        if (!source || source !== renditionOf(ssrc)) continue;
        concernsRendition = true;
        source.hasLeft = packet.type === 'bye';
      }
    }
    if (!concernsRendition) return this.forward(datagram);
    const { leader, leaderTicks } = switcher.timeline;
    const ours = switcher.picture?.splicer.stream.ssrc;
    const packets = rewriteReports(datagram.packets, (ssrc) => {
      const source = renditionOf(ssrc);
      if (!source) return { ssrc, ticks: 0 };
      return source === leader && ours !== undefined ? { ssrc: ours, ticks: leaderTicks } : undefined;
    }).flatMap((packet): RtcpPacket[] => {
      if (packet.type !== 'bye') return [packet];
      const ssrcs = packet.ssrcs.filter((ssrc) => ssrc !== ours);
      return ssrcs.length > 0 ? [{ ...packet, ssrcs }] : [];
    });
    const haveAllLeft = ours !== undefined && switcher.choice.renditions.every(({ hasLeft }) => hasLeft);
    if (haveAllLeft) packets.push({ type: 'bye', ssrcs: [ours] });
    // Without addresses, since the stream's packets may by now come from another encoder.
    if (packets.length > 0) this.forward(makeRtcp(packets, datagram.timeMs));
  }

  /** Passes on the last report of a rendition that has just become the one whose clock is followed. */
  catchUp(): void {
    const { leader } = this.selector.switcher.timeline;
    if (leader === this.toldOf) return;
    this.toldOf = leader;
    const report = leader && this.latest.find(({ ssrc }) => ssrc === leader.stream.ssrc)?.datagram;
    if (report && report.timeMs >= leader.sinceMs - 1000) this.fromEncoder(report);
  }

  /** A request from `sender-reports`, for the encoder that is being sent and in its numbers. */
  toEncoder(datagram: RtcpDatagram): RtcpDatagram | undefined {
    const [request] = repairRequests(datagram.packets);
    if (!request) return datagram;
    const { switcher } = this.selector;
    const isSwitched = switcher.picture?.splicer.stream.ssrc === request.mediaSsrc;
    const picture = this.selector.pictureOf(request.mediaSsrc);
    if (!picture) return datagram;
    const { packet } = request;
    const traced = packet.type === 'nack' ? picture.splicer.trace(packet.sequences) : undefined;
    const source = traced ? traced.source : picture.source;
    if (!source || traced?.sequences.length === 0) return undefined;
    const { ssrc: mediaSsrc } = source.stream;
    const mapped: RtcpPacket =
      packet.type === 'fir'
        ? { ...packet, requests: packet.requests.map(({ sequence }) => ({ ssrc: mediaSsrc, sequence })) }
        : { ...packet, mediaSsrc, ...(traced && { sequences: traced.sequences }) };
    if (isSwitched) return this.addressed(mapped, packet.ssrc, source, datagram.timeMs);
    return editRtcp(datagram, (each) => (each.type === packet.type ? mapped : each));
  }

  keyframeRequest(source: Source, ssrc: number, nowMs: number): RtcpDatagram {
    return this.addressed({ type: 'pli', ssrc, mediaSsrc: source.stream.ssrc }, ssrc, source, nowMs);
  }

  private addressed(request: RtcpPacket, ssrc: number, source: Source, nowMs: number): RtcpDatagram {
    const { rtcpRoute, rtpFrom } = source;
    const to = rtcpRoute?.from ?? (rtpFrom && nextPortUp(rtpFrom));
    return makeRtcp([...emptyReport(ssrc, hostCname()), request], nowMs, to, rtcpRoute?.to);
  }

  private keep(ssrc: number, datagram: RtcpDatagram): void {
    const others = this.latest.filter((each) => each.ssrc !== ssrc);
    this.latest = [...others, { ssrc, datagram }].slice(-MAX_EARLY);
  }
}
