import { onElementClose } from '../../core/runtime/mailbox.js';
import type { Address } from '../../wire/address.js';
import { type Codec, VIDEO_CLOCK_RATE } from '../../wire/codec.js';
import type { RtpStream, StreamFacts } from '../stream.js';

export interface StreamFields extends StreamFacts {
  readonly ssrc: number;
  readonly id?: string;
  readonly path?: string;
  readonly source?: Address;
  readonly destination?: Address;
  readonly clockRate?: number;
}

export interface StreamWatcher {
  streamEnded(stream: RtpStream): void;
}

/** A stream as its maker holds it: only the maker sets the clock rate and ends it. */
export class OwnedStream implements RtpStream {
  readonly id: string;
  readonly ssrc: number;
  readonly path: string;
  readonly source: Address | undefined;
  readonly destination: Address | undefined;
  protected ownClockRate: number | undefined = undefined;
  ended = false;
  /** The stream that its packets were made from, which gives the facts that it lacks itself. */
  origin: RtpStream | undefined = undefined;
  protected facts: StreamFacts;
  /** Pairs: who is told when it ends, and the state that it has hung on the stream. */
  private hooks: unknown[] = [];

  constructor({ ssrc, id, source, destination, clockRate, path, ...facts }: StreamFields) {
    this.path = path ?? source?.text ?? 'out';
    this.id = id ?? `${this.path}/${ssrc}`;
    this.ssrc = ssrc;
    this.source = source;
    this.destination = destination;
    this.ownClockRate = clockRate;
    this.facts = facts;
  }

  get clockRate(): number | undefined {
    return this.codec?.clockRate ?? this.ownClockRate ?? this.origin?.clockRate;
  }

  set clockRate(ticksPerSecond: number | undefined) {
    this.ownClockRate = ticksPerSecond;
  }

  get codec(): Codec | undefined {
    return this.facts.codec ?? this.origin?.codec;
  }

  get role(): StreamFacts['role'] {
    return this.facts.role ?? this.origin?.role ?? 'media';
  }

  get protects(): RtpStream | undefined {
    return this.facts.protects;
  }

  get extensions(): StreamFacts['extensions'] {
    return this.facts.extensions ?? this.origin?.extensions;
  }

  get rendition(): number | undefined {
    return this.facts.rendition ?? this.origin?.rendition;
  }

  get section(): StreamFacts['section'] {
    return this.facts.section ?? this.origin?.section;
  }

  describe(facts: StreamFacts): void {
    this.facts = { ...this.facts, ...facts };
  }

  get media(): 'audio' | 'video' | undefined {
    if (this.codec?.media) return this.codec.media;
    if (this.clockRate === undefined) return undefined;
    return this.clockRate === VIDEO_CLOCK_RATE ? 'video' : 'audio';
  }

  onEnd(callback: (stream: RtpStream) => void): void {
    if (this.ended) return callback(this);
    const watcher = {
      streamEnded: (): void => {
        forget();
        callback(this);
      },
      // A stream may outlast thousands of far ends, and must not keep their state alive.
      elementClosed: (): void => this.unhook(watcher),
    };
    const forget = onElementClose(watcher);
    this.hook(watcher, undefined);
  }

  /** @internal The cheap form of `onEnd`, for one who holds thousands of streams and sees to `unhook` itself. */
  hook(watcher: StreamWatcher, state: unknown): void {
    this.hooks.push(watcher, state);
  }

  /** @internal */
  unhook(watcher: StreamWatcher): void {
    const at = this.hooks.indexOf(watcher);
    if (at >= 0) this.hooks.splice(at, 2);
  }

  /** @internal */
  hookedBy(watcher: StreamWatcher): unknown {
    const { hooks } = this;
    for (let at = 0; at < hooks.length; at += 2) if (hooks[at] === watcher) return hooks[at + 1];
    return undefined;
  }

  end(): void {
    this.ended = true;
    const { hooks } = this;
    this.hooks = [];
    for (let at = 0; at < hooks.length; at += 2) (hooks[at] as StreamWatcher).streamEnded(this);
  }
}

/** A stream that no `rtp-parser` keeps. Its maker ends it, at the latest by closing. */
export function makeStream(fields: StreamFields): OwnedStream {
  const stream = new OwnedStream(fields);
  stream.onEnd(onElementClose({ elementClosed: () => stream.end() }));
  return stream;
}

/** A stream that carries another's packets under its own SSRC, and ends with it. */
export function deriveStream(origin: RtpStream, fields: StreamFields): OwnedStream {
  const { path, source, destination } = origin;
  const stream = makeStream({ path, source, destination, ...fields });
  stream.origin = origin;
  origin.onEnd(() => stream.end());
  return stream;
}

/** Adds what was learned of a stream after it began, as from the far end. */
export function describeStream(stream: RtpStream, facts: StreamFacts): void {
  if (stream instanceof OwnedStream) stream.describe(facts);
}
