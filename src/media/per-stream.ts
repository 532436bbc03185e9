import type { Address } from '../wire/address.js';
import type { RtpStream } from './stream.js';
import { SsrcIndex } from './streams/ssrc-index.js';

/** An element's state for each stream, made at the stream's first packet and forgotten when it ends. */
export class PerStream<State> {
  private readonly states = new Map<RtpStream, State>();
  private readonly index = new SsrcIndex();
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
    const state = this.states.get(stream);
    if (state === undefined) return this.add(stream);
    this.lastStream = stream;
    return (this.lastState = state);
  }

  peek(stream: RtpStream): State | undefined {
    return this.states.get(stream);
  }

  /** The stream that RTCP from `peer` speaks of as its own, as an SR or a BYE does. */
  sentBy(peer: Address | undefined, ssrc: number): State | undefined {
    return this.stateOf(this.index.find(ssrc, 'source', peer));
  }

  /** The stream that RTCP from `peer` reports on, as a report block or CCFB does. */
  sentTo(peer: Address | undefined, ssrc: number): State | undefined {
    return this.stateOf(this.index.find(ssrc, 'destination', peer));
  }

  values(): IterableIterator<State> {
    return this.states.values();
  }

  [Symbol.iterator](): IterableIterator<[RtpStream, State]> {
    return this.states.entries();
  }

  private stateOf(stream: RtpStream | undefined): State | undefined {
    return stream && this.states.get(stream);
  }

  private add(stream: RtpStream): State {
    const state = this.create(stream);
    // A packet can outlive its stream in a queue; nothing would ever remove its state.
    if (stream.ended) return state;
    this.states.set(stream, state);
    this.index.add(stream);
    stream.onEnd(this.remove);
    return state;
  }

  private readonly remove = (stream: RtpStream): void => {
    const state = this.states.get(stream) as State;
    this.lastStream = this.lastState = undefined;
    this.states.delete(stream);
    this.index.remove(stream);
    this.onEnd?.(state, stream);
  };
}
