import { PerStream } from './per-stream.js';
import { SmallMap } from './small-map.js';
import type { RtpStream } from './stream.js';

interface Entry<State> {
  readonly state: State;
  streams: number;
}

/** An element's state for each 5-tuple, kept for as long as one of its streams lives. */
export class PerPath<State> {
  private readonly entries = new SmallMap<string, Entry<State>>();
  private readonly streams = new PerStream<Entry<State>>(
    (stream) => this.join(stream),
    (entry, { path }) => --entry.streams === 0 && this.entries.delete(path),
  );

  constructor(private readonly create: () => State) {}

  of(stream: RtpStream): State {
    return this.streams.of(stream).state;
  }

  private join({ path, ended }: RtpStream): Entry<State> {
    const entry = this.entries.get(path) ?? { state: this.create(), streams: 0 };
    if (ended) return entry;
    entry.streams++;
    this.entries.set(path, entry);
    return entry;
  }
}
