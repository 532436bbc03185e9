import type { RtcpDatagram } from '../../../media/packets.js';
import type { RtcpPacket } from '../../../wire/rtcp/types.js';

/**
 * For each stream that a sender's RTCP speaks of, what is said of it alone. ffmpeg takes any
 * report that reaches a port for that port's stream, which would put sound and picture out of step.
 */
export function partsBySource({ packets }: RtcpDatagram): Map<number, RtcpPacket[]> {
  const parts = new Map<number, RtcpPacket[]>();
  for (const packet of packets) {
    if (packet.type === 'sr') parts.set(packet.ssrc, []);
    if (packet.type === 'bye') for (const ssrc of packet.ssrcs) parts.set(ssrc, []);
  }
  for (const packet of packets) {
    if (packet.type === 'sr') parts.get(packet.ssrc)?.push(packet);
    if (packet.type === 'sdes')
      for (const chunk of packet.chunks) parts.get(chunk.ssrc)?.push({ type: 'sdes', chunks: [chunk] });
    if (packet.type === 'bye')
      for (const ssrc of new Set(packet.ssrcs)) parts.get(ssrc)?.push({ ...packet, ssrcs: [ssrc] });
  }
  return parts;
}

/** A compound begins with a report, and that of a source which has stopped sending is an RR. */
export function asCompound(part: RtcpPacket[], ssrc: number): RtcpPacket[] {
  return part[0].type === 'sr' ? part : [{ type: 'rr', ssrc, reports: [] }, ...part];
}
