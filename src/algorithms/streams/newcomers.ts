// Who makes way when the stream table is full.

export interface Activity {
  readonly packets: number;
  readonly firstMs: number;
  readonly lastMs: number;
}

const ESTABLISHED_PACKETS = 20;
const ESTABLISHED_MS = 1000;
/** More than one burst: a flood can pass probation, but seldom comes back to an SSRC. */
const REPEAT_MS = 10;
const SILENCE_MS = 1000;
const SAMPLES = 4;

function isEstablished({ packets, firstMs, lastMs }: Activity): boolean {
  return packets >= ESTABLISHED_PACKETS && lastMs - firstMs >= ESTABLISHED_MS;
}

function isFlowing({ firstMs, lastMs }: Activity, nowMs: number): boolean {
  return lastMs - firstMs >= REPEAT_MS && nowMs - lastMs < SILENCE_MS;
}

/** The streams that are not yet established. Only these are ever pushed out, and not while they flow. */
export class Newcomers<Stream extends Activity & { readonly ended: boolean }> {
  private streams: Stream[] = [];

  constructor(private readonly random: () => number) {}

  add(stream: Stream): void {
    this.streams.push(stream);
  }

  /** Forgets those that have ended or become established. */
  prune(): void {
    this.streams = this.streams.filter((stream) => !stream.ended && !isEstablished(stream));
  }

  /** Takes the longest silent of a random few. A fixed order would push out each of n + 1 streams in turn. */
  takeVictim(nowMs: number): Stream | undefined {
    let chosen: number | undefined;
    for (let i = 0; i < SAMPLES && this.streams.length > 0; i++) {
      const index = Math.floor(this.random() * this.streams.length);
      const stream = this.streams[index];
      if (stream.ended || isEstablished(stream) || isFlowing(stream, nowMs)) continue;
      if (chosen === undefined || stream.lastMs < this.streams[chosen].lastMs) chosen = index;
    }
    if (chosen === undefined) return undefined;
    const victim = this.streams[chosen];
    this.streams[chosen] = this.streams[this.streams.length - 1];
    this.streams.pop();
    return victim;
  }
}
