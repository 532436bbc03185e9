// How much of a captured datagram that starts like RTCP can be read.
import { readUint16 } from '../bytes.js';
import { PacketType } from '../rtcp/codec.js';

/** The header and the sender's SSRC, which SRTCP leaves in the clear. */
const CLEAR_BYTES = 8;
/** From the end of SRTCP to its E flag: after a tag of 80 or 32 bits (RFC 3711), or last (RFC 7714). */
const E_FLAG_DISTANCES = [14, 8, 4];

export type RtcpFlaw = 'encrypted' | 'cutShort' | 'malformed';

export interface RtcpShape {
  /** The whole packets in the clear at its start. */
  readonly readableBytes: number;
  /** Why that is not all of it. */
  readonly flaw: RtcpFlaw | undefined;
}

function packetEnd(data: Uint8Array, start: number): number {
  return start + 4 + 4 * readUint16(data, start + 2);
}

function startsPacket(data: Uint8Array, start: number): boolean {
  return data[start] >> 6 === 2 && data[start + 1] >= 192 && data[start + 1] <= 223;
}

function flawOfWhole(data: Uint8Array): RtcpFlaw {
  const trailerBytes = data.length - packetEnd(data, 0);
  const hasFlag = E_FLAG_DISTANCES.some(
    (bytes) => bytes <= trailerBytes && data[data.length - bytes] >= 0x80,
  );
  return hasFlag && trailerBytes >= CLEAR_BYTES ? 'encrypted' : 'malformed';
}

/** A packet is known to be in the clear only if a sound header follows it. */
function shapeOfCut(data: Uint8Array, wireBytes: number): RtcpShape {
  let readableBytes = 0;
  if (wireBytes % 4 === 0) {
    for (let end = packetEnd(data, 0); startsPacket(data, end); end = packetEnd(data, end))
      readableBytes = end;
  }
  return { readableBytes, flaw: wireBytes % 4 === 2 ? 'encrypted' : 'cutShort' };
}

/** Gives nothing unless the first header could be RTCP's. */
export function rtcpShape(data: Uint8Array, wireBytes: number): RtcpShape | undefined {
  if (data.length < CLEAR_BYTES || !startsPacket(data, 0) || packetEnd(data, 0) > wireBytes) return undefined;
  let end = 0;
  while (end + 4 <= data.length && data[end] >> 6 === 2) end = packetEnd(data, end);
  if (end === wireBytes && end === data.length) return { readableBytes: end, flaw: undefined };
  if (data[1] < PacketType.sr || data[1] > PacketType.xr) return undefined;
  return wireBytes > data.length
    ? shapeOfCut(data, wireBytes)
    : { readableBytes: 0, flaw: flawOfWhole(data) };
}
