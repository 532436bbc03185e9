import { LocalSource } from '../../algorithms/reports/local-source.js';
import type { Address } from '../../wire/address.js';
import type { Datagram } from '../packets.js';
import type { RtpStream } from '../stream.js';

/** A stream that we relay for an encoder. */
export class Outgoing extends LocalSource<RtpStream> {
  /** When its next SR is due. Infinity before its first packet, and after its BYE. */
  dueMs = Infinity;
  /** How many packets have come from the encoder, and from where the last one did. */
  packetsSeen = 0;
  rtpFrom: Address | undefined;
  /** The addresses of the encoder's last RTCP. */
  rtcpRoute: Pick<Datagram, 'from' | 'to'> | undefined;
  /** When the encoder's BYE came, from then until a later packet starts the stream again. */
  byeMs: number | undefined;
}
