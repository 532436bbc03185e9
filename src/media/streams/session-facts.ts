import { type Codec, VIDEO_CLOCK_RATE } from '../../wire/codec.js';
import { STATIC_CLOCK_RATES } from '../../wire/payload-types.js';
import { type Datagram, isRtpPacket } from '../packets.js';
import { SmallMap } from '../small-map.js';
import type { StreamFacts } from '../stream.js';
import type { ClockRates } from './payload-clock.js';
import type { TrackedStream } from './tracked-stream.js';

export interface SessionOptions extends Pick<StreamFacts, 'extensions' | 'rendition' | 'section'> {
  readonly codecs?: Codec | Readonly<Record<string, Codec>>;
}

const ROLES = new Map<string, StreamFacts['role']>([
  ['rtx', 'retransmission'],
  ['ulpfec', 'fec'],
  ['flexfec', 'fec'],
  ['flexfec-03', 'fec'],
]);
/** These ride among a codec's packets, and do not make the stream another. */
const PASSENGERS = new Set(['telephone-event', 'cn']);

function isOneCodec(codecs: NonNullable<SessionOptions['codecs']>): codecs is Codec {
  return typeof codecs.name === 'string';
}

/** The clock rates that were given, with those of the codecs. */
export function clockRatesOf({ clockRate, codecs }: SessionOptions & { clockRate?: ClockRates }): ClockRates {
  if (!codecs || isOneCodec(codecs) || typeof clockRate === 'number') return clockRate;
  const rates = Object.entries(codecs).map(([type, codec]) => [type, codec.clockRate]);
  return { ...(Object.fromEntries(rates) as Record<string, number>), ...clockRate };
}

/** Tells each stream of a session its codec and role, by its payload type. */
export class SessionFacts {
  /** The latest stream of each payload type, for a retransmission stream to find the one that it repairs. */
  private readonly latest = new SmallMap<number, TrackedStream>();

  constructor(private readonly options: SessionOptions) {}

  apply(stream: TrackedStream, datagram: Datagram, payloadType: number): void {
    if (isRtpPacket(datagram)) stream.origin = datagram.stream;
    if (payloadType !== stream.describedType) this.describe(stream, payloadType);
    else if (stream.guessedCodec) this.checkGuess(stream);
  }

  private describe(stream: TrackedStream, payloadType: number): void {
    const { codecs } = this.options;
    stream.describedType = payloadType;
    if (!codecs) return;
    if (isOneCodec(codecs)) {
      stream.guessedCodec = !STATIC_CLOCK_RATES.has(payloadType);
      return stream.describe({ codec: stream.guessedCodec ? codecs : undefined });
    }
    const codec = codecs[payloadType] as Codec | undefined;
    if (!codec || (stream.codec && (PASSENGERS.has(codec.name) || ROLES.has(codec.name)))) return;
    this.latest.set(payloadType, stream);
    const repaired = this.latest.get(Number(codec.parameters.apt));
    const protects = repaired?.path === stream.path && !repaired.ended ? repaired : undefined;
    stream.describe({ codec, role: ROLES.get(codec.name), protects });
  }

  /** A codec that was named with no payload type is for the video. Audio on the same port shows by its clock. */
  private checkGuess(stream: TrackedStream): void {
    const { measuredClockRate } = stream;
    if (measuredClockRate === undefined) return;
    stream.guessedCodec = false;
    if (measuredClockRate !== VIDEO_CLOCK_RATE) stream.describe({ codec: undefined });
  }
}
