import type { Datagram } from '../../../media/packets.js';
import type { RtpStream } from '../../../media/stream.js';
import { type Address, isSameAddress } from '../../../wire/address.js';
import { LocalSource } from '../local-source.js';

/** Longer than the longest regular RTCP interval. */
const ROUTE_KEPT_MS = 8000;

/** A stream that we relay for an encoder. */
export class Outgoing extends LocalSource<RtpStream> {
  /** When its next SR is due. Infinity before its first packet, and after its BYE. */
  dueMs = Infinity;
  /** How many packets have come from the encoder, and from where the last one did. */
  packetsSeen = 0;
  rtpFrom: Address | undefined = undefined;
  /** The addresses of the encoder's last RTCP. */
  rtcpFrom: Address | undefined = undefined;
  rtcpTo: Address | undefined = undefined;
  /** When the encoder's BYE came, from then until a later packet starts the stream again. */
  byeMs: number | undefined = undefined;
  /** When the last RTCP came, and where the RTP came from then. */
  private rtcpMs = -Infinity;
  private rtpFromThen: Address | undefined = undefined;

  learnRoute({ from, to, timeMs }: Datagram): void {
    this.rtcpFrom = from;
    this.rtcpTo = to;
    this.rtcpMs = timeMs;
    this.rtpFromThen = this.rtpFrom;
  }

  /** Whether RTCP is the encoder's. It may use any port of its host, but keeps to one. */
  isEncoders({ from, timeMs }: Datagram): boolean {
    const { rtpFrom } = this;
    if (!from || !rtpFrom) return true;
    if (from.host !== rtpFrom.host) return false;
    if ([rtpFrom.port, rtpFrom.port + 1, this.rtcpFrom?.port].includes(from.port)) return true;
    return !isSameAddress(this.rtpFromThen, rtpFrom) || timeMs - this.rtcpMs > ROUTE_KEPT_MS;
  }
}
