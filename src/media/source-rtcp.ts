// What RTCP says of a source: its SR, SDES and BYE. They follow its packets when those are left out or rewritten.
import type { RtcpPacket } from '../wire/rtcp/types.js';

/** What a source's SSRC becomes, and what is added to its timestamps. */
export interface Mapping {
  readonly ssrc: number;
  readonly ticks: number;
}

/** Gives nothing for a source that is left out. */
type MappingOf = (ssrc: number) => Mapping | undefined;

export function isAboutSources({ type }: RtcpPacket): boolean {
  return type === 'sr' || type === 'sdes' || type === 'bye';
}

function rewriteReport(packet: RtcpPacket, mappingOf: MappingOf): RtcpPacket | undefined {
  if (packet.type === 'sr') {
    const mapping = mappingOf(packet.ssrc);
    if (!mapping) return undefined;
    if (mapping.ssrc === packet.ssrc && mapping.ticks === 0) return packet;
    return { ...packet, ssrc: mapping.ssrc, rtpTimestamp: (packet.rtpTimestamp + mapping.ticks) >>> 0 };
  }
  if (packet.type === 'sdes') {
    const chunks = packet.chunks.flatMap(({ ssrc, items }) => {
      const mapping = mappingOf(ssrc);
      return mapping ? [{ ssrc: mapping.ssrc, items }] : [];
    });
    return chunks.length > 0 ? { ...packet, chunks } : undefined;
  }
  if (packet.type !== 'bye') return undefined;
  const ssrcs = packet.ssrcs.flatMap((ssrc) => mappingOf(ssrc)?.ssrc ?? []);
  return ssrcs.length > 0 ? { ...packet, ssrcs } : undefined;
}

/** The SRs, SDES and BYEs, as they must read after their sources' packets were rewritten (RFC 3550 section 7.2). */
export function rewriteReports(packets: readonly RtcpPacket[], mappingOf: MappingOf): RtcpPacket[] {
  return packets.flatMap((packet) => rewriteReport(packet, mappingOf) ?? []);
}

/** What an SR, SDES or BYE says of these sources. Gives nothing for any other packet. */
export function partAbout(packet: RtcpPacket, ssrcs: { has(ssrc: number): boolean }): RtcpPacket | undefined {
  return rewriteReport(packet, (ssrc) => (ssrcs.has(ssrc) ? { ssrc, ticks: 0 } : undefined));
}
