import type { Address } from '../wire/address.js';
import type { RtpStream } from './stream.js';

/** How well an RTCP address goes with an RTP one: by host, then by the nearest port. Lower is better. */
function distance(rtp: Address | undefined, rtcp: Address | undefined): number {
  if (rtp === undefined || rtcp === undefined) return 0;
  if (rtp.host !== rtcp.host) return Infinity;
  const step = rtcp.port - rtp.port;
  return step === 0 || step === 1 ? step : 2;
}

/** An element's state for each stream, made at the stream's first packet and forgotten when it ends. */
export class PerStream<State> {
  private readonly states = new Map<RtpStream, State>();
  private readonly bySsrc = new Map<number, RtpStream[]>();

  constructor(
    private readonly create: (stream: RtpStream) => State,
    private readonly onEnd?: (state: State, stream: RtpStream) => void,
  ) {}

  get size(): number {
    return this.states.size;
  }

  of(stream: RtpStream): State {
    return this.states.get(stream) ?? this.add(stream);
  }

  peek(stream: RtpStream): State | undefined {
    return this.states.get(stream);
  }

  /** The stream that RTCP from `peer` speaks of as its own, as an SR or a BYE does. */
  sentBy(peer: Address | undefined, ssrc: number): State | undefined {
    return this.nearest(ssrc, (stream) => distance(stream.source, peer));
  }

  /** The stream that RTCP from `peer` reports on, as a report block or CCFB does. */
  sentTo(peer: Address | undefined, ssrc: number): State | undefined {
    return this.nearest(ssrc, (stream) => distance(stream.destination, peer));
  }

  values(): IterableIterator<State> {
    return this.states.values();
  }

  [Symbol.iterator](): IterableIterator<[RtpStream, State]> {
    return this.states.entries();
  }

  private nearest(ssrc: number, distanceOf: (stream: RtpStream) => number): State | undefined {
    let best: RtpStream | undefined;
    let least = Number.MAX_VALUE;
    // The newest wins a tie: after a NAT rebinds, it is the one that goes on.
    for (const stream of this.bySsrc.get(ssrc) ?? []) {
      const next = distanceOf(stream);
      if (next <= least) [best, least] = [stream, next];
    }
    return best && this.states.get(best);
  }

  private add(stream: RtpStream): State {
    const state = this.create(stream);
    // A packet can outlive its stream in a queue; nothing would ever remove its state.
    if (stream.ended) return state;
    this.states.set(stream, state);
    const namesakes = this.bySsrc.get(stream.ssrc);
    if (namesakes) namesakes.push(stream);
    else this.bySsrc.set(stream.ssrc, [stream]);
    stream.onEnd(this.remove);
    return state;
  }

  private readonly remove = (stream: RtpStream): void => {
    const state = this.states.get(stream) as State;
    this.states.delete(stream);
    const namesakes = this.bySsrc.get(stream.ssrc) ?? [];
    namesakes.splice(namesakes.indexOf(stream), 1);
    if (namesakes.length === 0) this.bySsrc.delete(stream.ssrc);
    this.onEnd?.(state, stream);
  };
}
