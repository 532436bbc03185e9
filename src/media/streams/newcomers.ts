// Which streams make way for new ones.
import { RecentMap } from './recent-map.js';

export interface Activity {
  readonly ssrc: number;
  readonly packets: number;
  readonly firstMs: number;
  readonly lastMs: number;
}

const ESTABLISHED_PACKETS = 20;
const ESTABLISHED_MS = 1000;
/** More than one burst: a flood can pass probation, but seldom comes back to an SSRC. */
const REPEAT_MS = 10;
const SILENCE_MS = 1000;
/** Once newcomers are seen not to come back, there is less reason to wait for the next. */
const FLOOD_SILENCE_MS = 100;
const SAMPLES = 4;
/** Past this many newcomers, those that have stopped go early, so that a flood never fills the table. */
const CROWD = 2000;
/** More than start together in real use. */
const THRONG = 12_000;
/** A stream that made way and then came back was only slow, so it gets far longer. */
const RETURNED_SILENCE_MS = 15_000;

function isEstablished({ packets, firstMs, lastMs }: Activity): boolean {
  return packets >= ESTABLISHED_PACKETS && lastMs - firstMs >= ESTABLISHED_MS;
}

/** A slow stream earns patience by coming back. */
function hasStopped({ firstMs, lastMs }: Activity, nowMs: number, silenceMs = SILENCE_MS): boolean {
  return nowMs - lastMs >= Math.max(silenceMs, 2 * (lastMs - firstMs));
}

function isUnproven(stream: Activity, nowMs: number): boolean {
  return stream.lastMs - stream.firstMs < REPEAT_MS || hasStopped(stream, nowMs);
}

/** The streams that are not yet established. Only these are ever pushed out, and not while they flow. */
export class Newcomers<Stream extends Activity & { readonly ended: boolean }> {
  private readonly streams: Stream[] = [];
  /** Where pruning has got to, going down. */
  private pruned = 0;
  private floodEndMs = -Infinity;
  private readonly madeWay = new RecentMap<number, true>(THRONG);
  private readonly returned = new WeakSet<Activity>();

  constructor(private readonly random: () => number) {}

  add(stream: Stream): void {
    this.streams.push(stream);
    if (this.madeWay.get(stream.ssrc)) this.returned.add(stream);
  }

  /** Of the next so many in turn, forgets those that have ended or become established. */
  prune(count: number): void {
    const { streams } = this;
    for (let left = Math.min(count, streams.length); left > 0 && streams.length > 0; left--) {
      this.pruned = (this.pruned === 0 ? streams.length : Math.min(this.pruned, streams.length)) - 1;
      const stream = streams[this.pruned];
      if (stream.ended || isEstablished(stream)) this.removeAt(this.pruned);
    }
  }

  /** Takes one that has stopped, if there is a crowd. */
  takeSurplus(nowMs: number): Stream | undefined {
    if (this.streams.length <= CROWD) return undefined;
    const isFlood = nowMs < this.floodEndMs || this.streams.length > THRONG;
    const silenceMs = isFlood ? FLOOD_SILENCE_MS : SILENCE_MS;
    const surplus = this.take((stream) =>
      hasStopped(stream, nowMs, this.returned.has(stream) ? RETURNED_SILENCE_MS : silenceMs),
    );
    if (!surplus) return undefined;
    this.floodEndMs = nowMs + FLOOD_SILENCE_MS;
    this.madeWay.set(surplus.ssrc, true);
    return surplus;
  }

  /** For a full table: takes one that has stopped, or has come in only one burst. */
  takeVictim(nowMs: number): Stream | undefined {
    return this.take((stream) => isUnproven(stream, nowMs));
  }

  /** The longest silent of a random few. A fixed order would push out each of n + 1 streams in turn. */
  private take(mayGo: (stream: Activity) => boolean): Stream | undefined {
    let chosen: number | undefined;
    for (let i = 0; i < SAMPLES && this.streams.length > 0; i++) {
      const index = Math.floor(this.random() * this.streams.length);
      const stream = this.streams[index];
      if (stream.ended || isEstablished(stream) || !mayGo(stream)) continue;
      if (chosen === undefined || stream.lastMs < this.streams[chosen].lastMs) chosen = index;
    }
    return chosen === undefined ? undefined : this.removeAt(chosen);
  }

  private removeAt(index: number): Stream {
    const stream = this.streams[index];
    this.streams[index] = this.streams[this.streams.length - 1];
    this.streams.pop();
    return stream;
  }
}
