import type { RtcpDatagram } from '../../../media/packets.js';
import { rewriteReports } from '../../../media/source-rtcp.js';
import type { RtcpPacket } from '../../../wire/rtcp/types.js';

/** The streams that a sender's RTCP speaks of. Each has ports of its own at the player. */
export function ssrcsIn({ packets }: RtcpDatagram): Set<number> {
  return new Set(
    packets.flatMap((packet) =>
      packet.type === 'sr' ? [packet.ssrc] : packet.type === 'bye' ? packet.ssrcs : [],
    ),
  );
}

/**
 * A compound with what is said of one stream, under the SSRC that the player knows. ffmpeg takes any
 * report that reaches a port for that port's stream, which would put sound and picture out of step.
 */
export function compoundFor({ packets }: RtcpDatagram, from: number, ssrc = from, ticks = 0): RtcpPacket[] {
  const own = rewriteReports(packets, (each) => (each === from ? { ssrc, ticks } : undefined));
  return own[0]?.type === 'sr' ? own : [{ type: 'rr', ssrc, reports: [] }, ...own];
}
