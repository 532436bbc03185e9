import { readUint32 } from '../../wire/bytes.js';
import { isReceived } from '../../wire/rtcp/ccfb.js';
import { PacketType } from '../../wire/rtcp/codec.js';
import type { CcfbBlock, ReportBlock, RtcpPacket } from '../../wire/rtcp/types.js';

const FEEDBACK_HEADER_BYTES = 12;

/** All that the breakers use of one RTCP datagram (sections 5 and 6). */
export interface RtcpDigest {
  /** The SSRC of its first SR or RR. Unset for reduced-size feedback. */
  readonly reporter: number | undefined;
  readonly blocks: ReportBlock[];
  /** From ECN feedback and XR ECN summaries. Empty unless there is an SR or RR with them. */
  readonly ceCounters: { readonly ssrc: number; readonly ce: number }[];
  /** Whether it holds RFC 4585 feedback, and the media SSRCs that this names, if any. */
  hasFeedback: boolean;
  readonly feedbackSsrcs: number[];
  /** NACKs, and RFC 8888 blocks with a loss. They only tell how much loss a stream's resends hide from its reports. */
  readonly missing: (CcfbBlock | { readonly ssrc: number; readonly sequences: readonly number[] })[];
}

export function digestRtcp(packets: readonly RtcpPacket[]): RtcpDigest {
  const digest: RtcpDigest = {
    reporter: packets.find(isReport)?.ssrc,
    blocks: [],
    ceCounters: [],
    hasFeedback: false,
    feedbackSsrcs: [],
    missing: [],
  };
  for (const packet of packets) {
    if (isReport(packet)) for (const block of packet.reports) digest.blocks.push(block);
    if (digest.reporter !== undefined) digest.ceCounters.push(...ceCountersIn(packet));
    const subjects = feedbackSubjects(packet);
    if (!subjects) continue;
    digest.hasFeedback = true;
    if (packet.type === 'nack') digest.missing.push({ ssrc: packet.mediaSsrc, sequences: packet.sequences });
    if (packet.type === 'ccfb')
      for (const block of packet.blocks) if (showsLoss(block)) digest.missing.push(block);
    for (const ssrc of subjects) digest.feedbackSsrcs.push(ssrc);
  }
  return digest;
}

function showsLoss({ metrics }: CcfbBlock): boolean {
  for (let i = 0; i < metrics.length; i++) if (!isReceived(metrics[i])) return true;
  return false;
}

function isReport(packet: RtcpPacket): packet is Extract<RtcpPacket, { type: 'sr' | 'rr' }> {
  return packet.type === 'sr' || packet.type === 'rr';
}

function ceCountersIn(packet: RtcpPacket): RtcpDigest['ceCounters'] {
  if (packet.type === 'ecn') return [{ ssrc: packet.mediaSsrc, ce: packet.counts.ce }];
  if (packet.type !== 'xr') return [];
  return packet.blocks
    .flatMap((block) => (block.type === 'ecn-summary' ? block.summaries : []))
    .map(({ mediaSsrc, counts }) => ({ ssrc: mediaSsrc, ce: counts.ce }));
}

function feedbackSubjects(packet: RtcpPacket): number[] | undefined {
  switch (packet.type) {
    case 'ccfb':
      return packet.blocks.map((block) => block.ssrc);
    case 'fir':
      return packet.requests.map((request) => request.ssrc);
    case 'nack':
    case 'pli':
    case 'ecn':
      return [packet.mediaSsrc];
    case 'raw': {
      const { packetType, data } = packet;
      const isFeedback =
        packetType === PacketType.transportFeedback || packetType === PacketType.payloadFeedback;
      if (!isFeedback || data.length < FEEDBACK_HEADER_BYTES) return undefined;
      // Messages about the whole session, such as REMB, leave the media SSRC zero.
      const mediaSsrc = readUint32(data, 8);
      return mediaSsrc === 0 ? [] : [mediaSsrc];
    }
    default:
      return undefined;
  }
}
