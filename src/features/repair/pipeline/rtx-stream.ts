// The retransmissions of one stream at the sender.
import type { RtpStream } from '../../../media/stream.js';
import { isReceived } from '../../../wire/rtcp/ccfb.js';
import type { CcfbBlock } from '../../../wire/rtcp/types.js';
import { emptyRtx, wrapRtx } from '../rtx.js';

const LABELLED_PAYLOAD_TYPE = 127;
/** How many of the latest packets are remembered, so that reports on them can be read. */
const MEMORY_PACKETS = 256;

export class RtxStream {
  private readonly originals = new Float64Array(MEMORY_PACKETS).fill(NaN);

  constructor(
    readonly stream: RtpStream,
    private sequence: number,
  ) {}

  /** With no signalled payload type, the packet is for another rtpipe, and gets a label. */
  wrap(original: Uint8Array, originalSequence: number, signalledType?: number): Uint8Array {
    const payloadType = signalledType ?? LABELLED_PAYLOAD_TYPE;
    const header = { ssrc: this.stream.ssrc, payloadType, sequence: this.sequence++ };
    this.originals[header.sequence % MEMORY_PACKETS] = originalSequence;
    return wrapRtx(original, header, signalledType === undefined);
  }

  empty(original: Uint8Array): Uint8Array {
    const header = { ssrc: this.stream.ssrc, payloadType: LABELLED_PAYLOAD_TYPE, sequence: this.sequence++ };
    this.originals[header.sequence % MEMORY_PACKETS] = NaN;
    return emptyRtx(original, header);
  }

  /** The original numbers of the copies that a report says have arrived. */
  *arrivals({ beginSequence, metrics }: CcfbBlock): Iterable<number> {
    for (const [i, metric] of metrics.entries()) {
      const isRemembered = ((this.sequence - 1 - beginSequence - i) & 0xffff) < MEMORY_PACKETS;
      if (isRemembered && isReceived(metric)) yield this.originals[(beginSequence + i) % MEMORY_PACKETS];
    }
  }
}
