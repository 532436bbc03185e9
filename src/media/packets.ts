import type { Address } from '../wire/address.js';
import { Ecn } from '../wire/ecn.js';
import type { RtcpPacket } from '../wire/rtcp/types.js';
import type { RtpStream } from './stream.js';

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

export interface RtpPacket extends Datagram {
  readonly kind: 'rtp';
  readonly stream: RtpStream;
  readonly ssrc: number;
  readonly sequence: number;
  readonly timestamp: number;
  readonly payloadType: number;
  readonly marker: boolean;
  /** Where the payload starts in `data`. */
  readonly payloadOffset: number;
  /** Without the padding. */
  readonly payloadBytes: number;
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

export function makeDatagram(
  data: Uint8Array,
  timeMs: number,
  ecn: Ecn = Ecn.notEct,
  from?: Address,
  to?: Address,
): Datagram {
  return { kind: 'raw', data, timeMs, ecn, from, to };
}

export function sizeOf(datagram: Datagram): number {
  return datagram.wireBytes ?? datagram.data.length;
}
