import type { RtpPacket } from '../../../media/packets.js';
import { makeRtp } from '../../../media/rewrite.js';
import { Splice } from '../../../media/streams/splice.js';
import type { OwnedStream } from '../../../media/streams/standalone-stream.js';
import type { Codec } from '../../../wire/codec.js';
import { RTP_HEADER_BYTES, type RtpHeader } from '../../../wire/rtp.js';
import { nalFormatOf, videoCodecOf } from '../../codecs/codec.js';
import { readNalPayload } from '../../codecs/nal.js';
import { ParameterSets } from '../../codecs/parameter-sets.js';
import { PARAMETER_SETS } from '../../codecs/traits.js';
import { NalSplitter } from '../nal-splitter.js';

/** One of a camera's tracks, as one stream over all of its connections. */
export class TrackOutput {
  readonly splice: Splice;
  private splitter: NalSplitter | undefined = undefined;
  private parameterSets: ((firstPayload: Uint8Array) => Uint8Array[]) | undefined = undefined;
  private isWithinFrame = false;

  constructor(
    readonly stream: OwnedStream,
    readonly codec: Codec,
    private readonly payloadType: number,
    private readonly mtuBytes: number,
  ) {
    this.splice = new Splice(codec.clockRate);
  }

  /** A new connection, whose SDP may have other parameter sets. */
  begin(codec: Codec): void {
    this.splice.cut(this.isWithinFrame);
    const video = videoCodecOf(codec.name, codec.parameters);
    const format = video && nalFormatOf(video);
    if (!format) return;
    this.splitter = new NalSplitter(format, this.mtuBytes - RTP_HEADER_BYTES);
    this.parameterSets = (payload) =>
      readNalPayload(format, payload, 0, payload.length) & PARAMETER_SETS
        ? []
        : new ParameterSets(format, codec.parameters).missingFrom(0);
  }

  convert(header: RtpHeader, payload: Uint8Array, timeMs: number): RtpPacket[] {
    const { splice } = this;
    const isLate = splice.isLate(header);
    let payloads = (!isLate && this.splitter?.split(payload)) || [payload];
    if (this.parameterSets) payloads = [...this.parameterSets(payloads[0]), ...payloads];
    this.parameterSets = undefined;
    if (!isLate) this.isWithinFrame = this.codec.media === 'video' && !header.marker;
    const first = splice.number(header, timeMs, payloads.length);
    const timestamp = splice.timestamp(header.timestamp);
    return payloads.map((each, index) => {
      const marker = header.marker && index === payloads.length - 1;
      const fields = {
        payloadType: this.payloadType,
        sequence: first + index,
        timestamp,
        marker,
        payload: each,
      };
      return makeRtp(fields, this.stream, timeMs);
    });
  }
}
