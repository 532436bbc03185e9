import { onElementClose } from '../core/runtime/mailbox.js';
import type { Address } from '../wire/address.js';
import { SmallMap } from './small-map.js';
import type { RtpStream } from './stream.js';
import { type End, nearest, SsrcIndex } from './streams/ssrc-index.js';
import { OwnedStream } from './streams/standalone-stream.js';

/** With more streams, the table has left the processor's cache, and it is quicker to ask the stream. */
const CROWD = 256;
/** So many are looked through for an SSRC, and need no index. */
const FEW = 4;

/** An element's state for each stream, made at the stream's first packet and forgotten when it ends. */
export class PerStream<State> {
  private readonly states = new SmallMap<RtpStream, State>();
  /** Made when it is first needed, which in most elements is never. */
  private index: SsrcIndex | undefined = undefined;
  private hasHooks = false;
  /** Packets come in runs of one stream, so the last that was asked for is kept at hand. */
  private lastStream: RtpStream | undefined = undefined;
  private lastState: State | undefined = undefined;

  constructor(
    private readonly create: (stream: RtpStream) => State,
    private readonly onEnd?: (state: State, stream: RtpStream) => void,
  ) {}

  get size(): number {
    return this.states.size;
  }

  of(stream: RtpStream): State {
    if (stream === this.lastStream) return this.lastState as State;
    const state = this.peek(stream);
    if (state === undefined) return this.add(stream);
    this.lastStream = stream;
    return (this.lastState = state);
  }

  peek(stream: RtpStream): State | undefined {
    const isHooked = this.states.size > CROWD && stream instanceof OwnedStream && !stream.ended;
    return isHooked ? (stream.hookedBy(this) as State | undefined) : this.states.get(stream);
  }

  /** The stream that RTCP from `peer` speaks of as its own, as an SR or a BYE does. */
  sentBy(peer: Address | undefined, ssrc: number): State | undefined {
    return this.find(ssrc, 'source', peer);
  }

  /** The stream that RTCP from `peer` reports on, as a report block or CCFB does. */
  sentTo(peer: Address | undefined, ssrc: number): State | undefined {
    return this.find(ssrc, 'destination', peer);
  }

  values(): IterableIterator<State> {
    return this.states.values();
  }

  [Symbol.iterator](): IterableIterator<[RtpStream, State]> {
    return this.states.entries();
  }

  /** @internal */
  streamEnded(stream: RtpStream): void {
    const state = this.states.get(stream) as State;
    this.lastStream = this.lastState = undefined;
    this.states.delete(stream);
    this.index?.remove(stream);
    this.onEnd?.(state, stream);
  }

  /** @internal A stream may outlast thousands of far ends, and must not keep their state alive. */
  elementClosed(): void {
    this.hasHooks = false;
    for (const each of this.states.keys()) if (each instanceof OwnedStream) each.unhook(this);
  }

  private find(ssrc: number, end: End, peer: Address | undefined): State | undefined {
    if (this.states.size > FEW) this.index ??= new SsrcIndex(this.states.keys());
    const stream = this.index
      ? this.index.find(ssrc, end, peer)
      : nearest(this.states.keys(), ssrc, end, peer);
    return stream && this.peek(stream);
  }

  private add(stream: RtpStream): State {
    const state = this.create(stream);
    // A packet can outlive its stream in a queue; nothing would ever remove its state.
    if (stream.ended) return state;
    this.states.set(stream, state);
    this.index?.add(stream);
    if (stream instanceof OwnedStream) this.hook(stream, state);
    else stream.onEnd(() => this.streamEnded(stream));
    return state;
  }

  private hook(stream: OwnedStream, state: State): void {
    stream.hook(this, state);
    if (!this.hasHooks) onElementClose(this);
    this.hasHooks = true;
  }
}
