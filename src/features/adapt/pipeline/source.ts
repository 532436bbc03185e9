import type { RtpPacket } from '../../../media/packets.js';
import type { RtpStream } from '../../../media/stream.js';
import type { Address } from '../../../wire/address.js';
import { nalFormatOf, type VideoCodec } from '../../codecs/codec.js';
import { ParameterSets } from '../../codecs/parameter-sets.js';
import { Trait } from '../../codecs/traits.js';
import { type Frame, Framer, type FrameSink } from '../framer.js';
import type { VideoRates } from '../rates.js';
import type { Rendition } from '../rendition-choice.js';
import { skewOf } from '../timeline.js';

/** It is dead after this long without a frame, or after a few of its usual gaps if it shows a still picture. */
const [LEAST_SILENCE_MS, SILENT_GAPS, LONGEST_GAP_MS] = [400, 3, 2000];

export interface SourceSink {
  begin(source: Source, frame: Frame<RtpPacket>): void;
  extend(source: Source, packet: RtpPacket): void;
}

/** One encoder's video, from one start of its numbering to the next. */
export class Source implements Rendition, FrameSink<RtpPacket> {
  readonly rank: number;
  readonly sets: ParameterSets | undefined;
  readonly framer: Framer<RtpPacket>;
  readonly rates: VideoRates;
  readonly payloadType: number;
  readonly run: number | undefined;
  readonly rtpFrom: Address | undefined;
  /** Where its RTCP came from, and arrived. */
  rtcpRoute: { readonly from: Address | undefined; readonly to: Address | undefined } | undefined = undefined;
  skewTicks: number;
  askedAtMs = -Infinity;
  hasLeft = false;
  /** Its next packet should be led up to from a cache. */
  wantsReplay = true;
  private frameAtMs: number;
  private isRecalling = false;
  private gapMs = 0;

  constructor(
    readonly stream: RtpStream,
    readonly codec: VideoCodec,
    first: RtpPacket,
    readonly sinceMs: number,
    private readonly sink: SourceSink,
  ) {
    const format = nalFormatOf(codec);
    this.rank = stream.rendition ?? 0;
    this.sets = format && new ParameterSets(format, stream.codec?.parameters);
    this.framer = new Framer(codec, this.sets, this);
    this.rates = this.framer.rates;
    this.payloadType = first.payloadType;
    this.run = first.numbering?.run;
    this.rtpFrom = first.from;
    this.skewTicks = skewOf(first.timestamp, sinceMs);
    this.frameAtMs = sinceMs;
  }

  /** Learns from packets that came before its first, and sends none of them. */
  recall(packets: readonly RtpPacket[]): void {
    if (this.rates.keyAtMs > -Infinity) return;
    this.isRecalling = true;
    for (const packet of packets) this.framer.push(packet, packet.timeMs);
    this.isRecalling = false;
  }

  isAlive(nowMs: number): boolean {
    return !this.hasLeft && nowMs - this.frameAtMs <= Math.max(LEAST_SILENCE_MS, SILENT_GAPS * this.gapMs);
  }

  begin(frame: Frame<RtpPacket>): void {
    const gapMs = frame.arrivalMs - this.frameAtMs;
    if (gapMs <= LONGEST_GAP_MS) this.gapMs = Math.max(gapMs, 0.9 * this.gapMs);
    this.frameAtMs = frame.arrivalMs;
    if (frame.traits & Trait.key) this.skewTicks = skewOf(frame.timestamp, frame.arrivalMs);
    if (!this.isRecalling) this.sink.begin(this, frame);
  }

  extend(packet: RtpPacket): void {
    if (!this.isRecalling) this.sink.extend(this, packet);
  }
}
