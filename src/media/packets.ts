import type { Address } from '../wire/address.js';
import { Ecn } from '../wire/ecn.js';
import { encodeRtcp } from '../wire/rtcp/compound.js';
import type { RtcpPacket } from '../wire/rtcp/types.js';
import type { RtpHeader } from '../wire/rtp.js';
import type { RtpStream } from './stream.js';
import type { Numbering } from './streams/numbering.js';

/** One UDP payload. Neither it nor its bytes ever change, so it is safe to keep: copy it to alter it. */
export interface Datagram {
  /** How far it has been parsed. */
  readonly kind: 'raw' | 'rtp' | 'rtcp';
  readonly data: Uint8Array;
  /** On the pipeline's clock: when it arrived or was made or, on a `sent` pad, when it left. */
  readonly timeMs: number;
  /** The mark it arrived with or, on a `sent` pad, left with. */
  readonly ecn: Ecn;
  readonly from: Address | undefined;
  readonly to: Address | undefined;
  /** The size on the wire, where a capture kept only the start of it. */
  readonly wireBytes?: number;
  /** The ECN mark to send it with. The mark it arrived with is never passed on. */
  readonly sendEcn?: Ecn;
}

export interface RtpPacket extends Datagram, RtpHeader {
  readonly kind: 'rtp';
  readonly stream: RtpStream;
  /** Whether it is new, late, resent or restarted. `rtp-parser` gives every packet one. */
  readonly numbering?: Numbering;
}

/** A compound or reduced-size RTCP datagram. */
export interface RtcpDatagram extends Datagram {
  readonly kind: 'rtcp';
  readonly packets: readonly RtcpPacket[];
}

export function isRtpPacket(datagram: Datagram): datagram is RtpPacket {
  return datagram.kind === 'rtp';
}

export function isRtcpDatagram(datagram: Datagram): datagram is RtcpDatagram {
  return datagram.kind === 'rtcp';
}

export function sizeOf(datagram: Datagram): number {
  return datagram.wireBytes ?? datagram.data.length;
}

// Each kind is built by one literal with every field, so the packet path sees only three object shapes.

export function makeDatagram(
  data: Uint8Array,
  timeMs: number,
  ecn: Ecn = Ecn.notEct,
  from?: Address,
  to?: Address,
  wireBytes?: number,
): Datagram {
  return { kind: 'raw', data, timeMs, ecn, from, to, wireBytes, sendEcn: undefined };
}

/** The datagram, read as RTP. */
export function asRtp(
  datagram: Datagram,
  header: RtpHeader,
  stream: RtpStream,
  numbering?: Numbering,
): RtpPacket {
  return {
    kind: 'rtp',
    data: datagram.data,
    timeMs: datagram.timeMs,
    ecn: datagram.ecn,
    from: datagram.from,
    to: datagram.to,
    wireBytes: datagram.wireBytes,
    sendEcn: datagram.sendEcn,
    stream,
    numbering,
    ssrc: header.ssrc,
    sequence: header.sequence,
    timestamp: header.timestamp,
    payloadType: header.payloadType,
    marker: header.marker,
    payloadOffset: header.payloadOffset,
    payloadBytes: header.payloadBytes,
  };
}

/** The datagram, read as RTCP. */
export function asRtcp(datagram: Datagram, packets: readonly RtcpPacket[]): RtcpDatagram {
  const { data, timeMs, ecn, from, to, wireBytes, sendEcn } = datagram;
  return { kind: 'rtcp', data, timeMs, ecn, from, to, wireBytes, sendEcn, packets };
}

export function makeRtcp(
  packets: readonly RtcpPacket[],
  timeMs: number,
  to?: Address,
  from?: Address,
): RtcpDatagram {
  return asRtcp(makeDatagram(encodeRtcp(packets), timeMs, Ecn.notEct, from, to), packets);
}

/** The datagram with each packet changed, or left out. Gives nothing if none is left. */
export function editRtcp(
  datagram: RtcpDatagram,
  change: (packet: RtcpPacket) => RtcpPacket | undefined,
): RtcpDatagram | undefined {
  const packets = datagram.packets.flatMap((packet) => change(packet) ?? []);
  if (datagram.packets.every((packet, i) => packet === packets[i])) return datagram;
  return packets.length > 0 ? makeRtcp(packets, datagram.timeMs, datagram.to, datagram.from) : undefined;
}

type Draft<D> = { -readonly [Field in keyof D]: D[Field] };

function copy<D extends Datagram>(datagram: D): Draft<D> {
  if (isRtpPacket(datagram))
    return asRtp(datagram, datagram, datagram.stream, datagram.numbering) as Datagram as D;
  if (isRtcpDatagram(datagram)) return asRtcp(datagram, datagram.packets) as Datagram as D;
  const { data, timeMs, ecn, from, to, wireBytes, sendEcn } = datagram;
  const draft: Draft<Datagram> = makeDatagram(data, timeMs, ecn, from, to, wireBytes);
  draft.sendEcn = sendEcn;
  return draft as D;
}

/** A copy, of the same kind, as it was seen at another time and place. */
export function restamp<D extends Datagram>(
  datagram: D,
  timeMs: number,
  ecn: Ecn,
  from: Address | undefined,
  to: Address | undefined,
): D {
  const draft = copy(datagram);
  draft.timeMs = timeMs;
  draft.ecn = ecn;
  draft.from = from;
  draft.to = to;
  return draft;
}

/** A copy with other bytes. What was parsed is kept as it was. */
export function withData<D extends Datagram>(datagram: D, data: Uint8Array): D {
  const draft = copy(datagram);
  draft.data = data;
  draft.wireBytes = undefined;
  return draft;
}

/** A copy with other bytes, whose header differs only in its SSRC. */
export function withSsrc(packet: RtpPacket, data: Uint8Array, ssrc: number): RtpPacket {
  const draft: Draft<RtpPacket> = withData(packet, data);
  draft.ssrc = ssrc;
  return draft;
}

export function withSendEcn<D extends Datagram>(datagram: D, sendEcn: Ecn): D {
  const draft = copy(datagram);
  draft.sendEcn = sendEcn;
  return draft;
}
