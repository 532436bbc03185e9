import type { RtpPacket } from '../../../media/packets.js';
import { rewriteRtp } from '../../../media/rewrite.js';
import type { RtpStream } from '../../../media/stream.js';
import { Seat } from '../../../media/streams/seat.js';
import { Splice } from '../../../media/streams/splice.js';
import type { Address } from '../../../wire/address.js';
import { type Codec, isSameFormat } from '../../../wire/codec.js';
import type { PlayerSection } from '../player-sdp.js';

/**
 * One section of a player's file. The player sees one stream there, however often the sender restarts:
 * ffmpeg would drop a new one's packets as late until their numbers had caught up.
 */
export class PlayerTrack implements PlayerSection {
  readonly seat = new Seat();
  /** The SSRC that the player knows. */
  readonly ssrc: number;
  payloadType: number;
  splice: Splice;
  /** The stream whose packets are being passed on, and the type that its codec has there. */
  private given: { readonly stream: RtpStream; readonly payloadType: number } | undefined = undefined;

  constructor(
    readonly media: 'audio' | 'video',
    readonly address: Address,
    public codec: Codec,
    first: RtpPacket,
  ) {
    [this.ssrc, this.payloadType] = [first.ssrc, first.payloadType];
    this.splice = new Splice(codec.clockRate);
  }

  /** Says whether the player's file no longer fits. */
  adopt({ stream, payloadType }: RtpPacket, codec: Codec): boolean {
    if (stream !== this.given?.stream) this.given = { stream, payloadType };
    if (codec === this.codec) return false;
    const isSame = isSameFormat(codec, this.codec);
    this.codec = codec;
    if (isSame) return false;
    [this.payloadType, this.splice] = [payloadType, new Splice(codec.clockRate)];
    this.given = { stream, payloadType };
    return true;
  }

  convert(packet: RtpPacket): RtpPacket {
    const { ssrc, splice } = this;
    const sequence = splice.number(packet, packet.timeMs);
    const timestamp = splice.timestamp(packet.timestamp);
    const payloadType =
      packet.payloadType === this.given?.payloadType ? this.payloadType : packet.payloadType;
    const isSame =
      ssrc === packet.ssrc &&
      sequence === packet.sequence &&
      timestamp === packet.timestamp &&
      payloadType === packet.payloadType;
    return isSame ? packet : rewriteRtp(packet, { ssrc, sequence, timestamp, payloadType });
  }
}
