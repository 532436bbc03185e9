/** A map that forgets its older half whenever the newer one is full. */
export class RecentMap<Key, Value> {
  private newer = new Map<Key, Value>();
  private older = new Map<Key, Value>();

  constructor(private readonly halfSize: number) {}

  get(key: Key): Value | undefined {
    return this.newer.get(key) ?? this.older.get(key);
  }

  set(key: Key, value: Value): void {
    if (this.newer.set(key, value).size >= this.halfSize) this.age();
  }

  delete(key: Key): void {
    this.newer.delete(key);
    this.older.delete(key);
  }

  /** Forgets the older half now, and gives it. */
  age(): Iterable<Value> {
    const forgotten = this.older;
    [this.older, this.newer] = [this.newer, new Map()];
    return forgotten.values();
  }

  *values(): Iterable<Value> {
    for (const [key, value] of this.older) if (!this.newer.has(key)) yield value;
    yield* this.newer.values();
  }
}
