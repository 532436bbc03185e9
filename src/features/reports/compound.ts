// Putting compound RTCP datagrams together (RFC 3550 section 6.1).
import { writeUint32 } from '../../wire/bytes.js';
import { rtcpSize } from '../../wire/rtcp/compound.js';
import { isTransportFeedback } from '../../wire/rtcp/transport-feedback.js';
import type { RtcpPacket, SdesChunk, SourceDescription } from '../../wire/rtcp/types.js';

/** An RR with no report blocks. */
export const EMPTY_RR_BYTES = 8;

const CNAME = 1;

export function cnameChunk(ssrc: number, cname: string): SdesChunk {
  return { ssrc, items: [{ type: CNAME, text: cname }] };
}

export function cnamePacket(ssrc: number, cname: string): SourceDescription {
  return { type: 'sdes', chunks: [cnameChunk(ssrc, cname)] };
}

export function cnameOf(chunk: SdesChunk): string | undefined {
  return chunk.items.find((item) => item.type === CNAME)?.text;
}

/** How a compound begins when there is nothing to report. */
export function emptyReport(ssrc: number, cname: string): RtcpPacket[] {
  return [{ type: 'rr', ssrc, reports: [] }, cnamePacket(ssrc, cname)];
}

/** The messages as sent by `ssrc`. */
export function underSsrc(messages: readonly RtcpPacket[], ssrc: number): RtcpPacket[] {
  return messages.map((message) => {
    if (!isTransportFeedback(message)) return 'ssrc' in message ? { ...message, ssrc } : message;
    const data = Uint8Array.from(message.data);
    writeUint32(data, 4, ssrc);
    return { ...message, data };
  });
}

export function totalBytes(packets: readonly RtcpPacket[]): number {
  return packets.reduce((sum, packet) => sum + rtcpSize(packet), 0);
}

/** Keeps the string that it has if the new one only repeats it, so that the new one dies young. */
export function updatedCname<Name extends string | undefined>(
  name: Name,
  told: string | undefined,
): Name | string {
  return told === undefined || told === name ? name : told;
}
