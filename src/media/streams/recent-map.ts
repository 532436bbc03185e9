import { SmallMap } from '../small-map.js';

/** A bounded map that keeps at least the `capacity` keys last set, and at most twice as many. */
export class RecentMap<Key, Value> {
  /** Each is made when it is first needed, which in most elements is never. */
  private recent: SmallMap<Key, Value> | undefined = undefined;
  private older: SmallMap<Key, Value> | undefined = undefined;

  /** `onForget` is told of each value that goes for its age. */
  constructor(
    private readonly capacity: number,
    private readonly onForget?: (value: Value) => void,
  ) {}

  get(key: Key): Value | undefined {
    return this.recent?.get(key) ?? this.older?.get(key);
  }

  set(key: Key, value: Value): void {
    if ((this.recent ??= new SmallMap()).set(key, value).size >= this.capacity) this.age();
  }

  delete(key: Key): void {
    this.recent?.delete(key);
    this.older?.delete(key);
  }

  /** Forgets the older keys now. */
  age(): void {
    const forgotten = this.older;
    [this.older, this.recent] = [this.recent, undefined];
    if (this.onForget)
      for (const [key, value] of forgotten ?? []) if (!this.older?.has(key)) this.onForget(value);
  }

  keys(): Iterable<Key> {
    return new Set([...(this.older?.keys() ?? []), ...(this.recent?.keys() ?? [])]);
  }

  *values(): Iterable<Value> {
    for (const [key, value] of this.older ?? []) if (!this.recent?.has(key)) yield value;
    yield* this.recent?.values() ?? [];
  }
}
