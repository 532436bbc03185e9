import { type Address, makeAddress } from '../../wire/address.js';
import type { RtpStream } from '../stream.js';
import { ssrcKey } from './ssrc-key.js';

export type End = 'source' | 'destination';

/** Any number of peers can use one SSRC. Past this many they are filed by address, to keep a look-up short. */
const CROWD = 16;

/** How well an RTCP address goes with a stream's: by host, then by the nearest port. Lower is better. */
function distance(stream: RtpStream, end: End, rtcp: Address | undefined): number {
  const rtp = end === 'source' ? stream.source : stream.destination;
  if (rtp === undefined || rtcp === undefined) return 0;
  if (rtp.host !== rtcp.host) return Infinity;
  const step = rtcp.port - rtp.port;
  return step === 0 || step === 1 ? step : 2;
}

/** Of these, oldest first, the stream with this SSRC whose `end` is nearest to `peer`. */
export function nearest(
  streams: Iterable<RtpStream>,
  ssrc: number,
  end: End,
  peer: Address | undefined,
): RtpStream | undefined {
  let best: RtpStream | undefined;
  let least = Number.MAX_VALUE;
  // The newest wins a tie: after a NAT rebinds, it is the one that goes on.
  for (const stream of streams) {
    const next = stream.ssrc === ssrc ? distance(stream, end, peer) : Infinity;
    if (next > least) continue;
    best = stream;
    least = next;
  }
  return best;
}

function addressKeys(stream: RtpStream): string[] {
  return (['source', 'destination'] as const).flatMap((end) => {
    const address = stream[end];
    return address ? [address.host, address.text].map((place) => `${stream.ssrc} ${end} ${place}`) : [];
  });
}

/** Finds the stream that RTCP means by an SSRC. */
export class SsrcIndex {
  /** Nearly every stream has its SSRC to itself, and needs no list. */
  private readonly alone = new Map<number, RtpStream>();
  private readonly bySsrc = new Map<number, RtpStream[]>();
  private readonly byAddress = new Map<string, RtpStream[]>();

  constructor(streams: Iterable<RtpStream> = []) {
    for (const stream of streams) this.add(stream);
  }

  add(stream: RtpStream): void {
    const ssrc = ssrcKey(stream.ssrc);
    const namesake = this.alone.get(ssrc);
    if (!namesake && !this.bySsrc.has(ssrc)) return void this.alone.set(ssrc, stream);
    if (namesake) file(this.bySsrc, ssrc, namesake);
    this.alone.delete(ssrc);
    const crowded = (this.bySsrc.get(ssrc)?.length ?? 0) >= CROWD && stream.source !== undefined;
    if (!crowded) return file(this.bySsrc, ssrc, stream);
    for (const key of addressKeys(stream)) file(this.byAddress, key, stream);
  }

  remove(stream: RtpStream): void {
    const ssrc = ssrcKey(stream.ssrc);
    if (this.alone.get(ssrc) === stream) return void this.alone.delete(ssrc);
    if (unfile(this.bySsrc, ssrc, stream)) return;
    for (const key of addressKeys(stream)) unfile(this.byAddress, key, stream);
  }

  /** The stream with this SSRC whose `end` is nearest to `peer`. */
  find(ssrc: number, end: End, peer: Address | undefined): RtpStream | undefined {
    const alone = this.alone.get(ssrcKey(ssrc));
    if (alone && this.byAddress.size === 0) return distance(alone, end, peer) < Infinity ? alone : undefined;
    return nearest(this.candidates(ssrc, end, peer), ssrc, end, peer);
  }

  private candidates(ssrc: number, end: End, peer: Address | undefined): readonly RtpStream[] {
    const alone = this.alone.get(ssrcKey(ssrc));
    const few = alone ? [alone] : (this.bySsrc.get(ssrcKey(ssrc)) ?? []);
    if (this.byAddress.size === 0 || !peer) return few;
    const places = [peer.host, makeAddress(peer.host, peer.port - 1).text, peer.text];
    return [
      ...few,
      ...places.flatMap((place) => this.byAddress.get(`${ssrc} ${end} ${place}`)?.at(-1) ?? []),
    ];
  }
}

function file<Key>(lists: Map<Key, RtpStream[]>, key: Key, stream: RtpStream): void {
  const list = lists.get(key);
  if (list) list.push(stream);
  else lists.set(key, [stream]);
}

function unfile<Key>(lists: Map<Key, RtpStream[]>, key: Key, stream: RtpStream): boolean {
  const list = lists.get(key) ?? [];
  const position = list.indexOf(stream);
  if (position >= 0) list.splice(position, 1);
  if (list.length === 0) lists.delete(key);
  return position >= 0;
}
