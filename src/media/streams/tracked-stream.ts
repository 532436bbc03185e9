import { MPEG_AUDIO } from '../../wire/payload-types.js';
import type { RtpHeader } from '../../wire/rtp.js';
import { type Datagram, sizeOf } from '../packets.js';
import type { StreamFacts } from '../stream.js';
import { Classifier, type Numbering } from './numbering.js';
import { type ClockRates, PayloadClock } from './payload-clock.js';
import { SsrcOwner } from './ssrc-owner.js';
import { OwnedStream, type StreamFields } from './standalone-stream.js';

/** A stream with what the stream table measures of it. */
export class TrackedStream extends OwnedStream {
  packets = 0;
  bitsPerSecond = 0;
  /** Counted in timer ticks and not read off the clock, so that a stall of ours makes no stream idle. */
  idleTicks = 0;
  /** A field that begins unset would cost an allocation at each packet. */
  lastMs = 0;
  /** The payload type whose codec it was last given. */
  describedType: number | undefined = undefined;
  /** Its codec was named for all streams, and its clock has not confirmed it yet. */
  guessedCodec = false;
  private readonly classifier = new Classifier();
  private bytesSinceTick = 0;
  private readonly clock: PayloadClock;
  private encoders: SsrcOwner | undefined = undefined;

  constructor(
    fields: StreamFields,
    readonly firstMs: number,
    clockRates: ClockRates,
    sessionFacts: StreamFacts,
  ) {
    super(fields);
    this.facts = sessionFacts;
    this.lastMs = firstMs;
    this.clock = new PayloadClock(clockRates);
  }

  override get media(): 'audio' | 'video' | undefined {
    return this.clock.payloadType === MPEG_AUDIO ? 'audio' : super.media;
  }

  /** What its payload type or its timestamps say, whatever its codec does. */
  get measuredClockRate(): number | undefined {
    return this.ownClockRate;
  }

  /** For a stream that we send: which encoder has its SSRC. */
  get owner(): SsrcOwner | undefined {
    return this.encoders;
  }

  /** For a stream that we send: false if the packet is from the loser of an SSRC collision. */
  acceptsEncoder({ from, timeMs }: Datagram): boolean {
    return from === undefined || (this.encoders ??= new SsrcOwner(from.text)).accepts(from.text, timeMs);
  }

  /** @param upstream The stream as an earlier parser has it, if the packet's time is still the one that it saw. */
  record(datagram: Datagram, header: RtpHeader, upstream?: TrackedStream): void {
    this.packets++;
    this.bytesSinceTick += sizeOf(datagram);
    this.lastMs = datagram.timeMs;
    this.clockRate = this.clock.add(header, datagram.timeMs, upstream?.clock);
  }

  classify({ sequence, timestamp }: RtpHeader, timeMs: number): Numbering {
    return this.classifier.classify(sequence, timestamp, timeMs);
  }

  tick(elapsedMs: number): void {
    this.bitsPerSecond = Math.round((8000 * this.bytesSinceTick) / elapsedMs);
    this.idleTicks = this.bytesSinceTick === 0 ? this.idleTicks + 1 : 0;
    this.bytesSinceTick = 0;
  }
}
