const VACANT = Symbol('vacant');

/**
 * A map for what nearly always holds one entry or none, and then takes a quarter of a `Map`'s memory. Until it
 * has held two, an iterator shows it as it was when the iterator was made.
 */
export class SmallMap<Key, Value> implements ReadonlyMap<Key, Value> {
  private soleKey: Key | typeof VACANT = VACANT;
  private soleValue: Value | undefined = undefined;
  /** Holds all entries, from the first time that there are two. */
  private many: Map<Key, Value> | undefined = undefined;

  get size(): number {
    return this.many ? this.many.size : this.soleKey === VACANT ? 0 : 1;
  }

  has(key: Key): boolean {
    return this.many ? this.many.has(key) : key === this.soleKey;
  }

  get(key: Key): Value | undefined {
    return this.many ? this.many.get(key) : key === this.soleKey ? this.soleValue : undefined;
  }

  set(key: Key, value: Value): this {
    if (this.soleKey !== VACANT && key !== this.soleKey) {
      const many = new Map(this);
      this.clear();
      this.many = many;
    }
    if (this.many) this.many.set(key, value);
    else {
      this.soleKey = key;
      this.soleValue = value;
    }
    return this;
  }

  delete(key: Key): boolean {
    if (this.many) return this.many.delete(key);
    if (key !== this.soleKey) return false;
    this.clear();
    return true;
  }

  clear(): void {
    this.many?.clear();
    this.soleKey = VACANT;
    this.soleValue = undefined;
  }

  keys(): MapIterator<Key> {
    return this.many?.keys() ?? (this.soleKey === VACANT ? [] : [this.soleKey]).values();
  }

  values(): MapIterator<Value> {
    return this.many?.values() ?? (this.soleKey === VACANT ? [] : [this.soleValue as Value]).values();
  }

  entries(): MapIterator<[Key, Value]> {
    if (this.many) return this.many.entries();
    const entries: [Key, Value][] = this.soleKey === VACANT ? [] : [[this.soleKey, this.soleValue as Value]];
    return entries.values();
  }

  [Symbol.iterator](): MapIterator<[Key, Value]> {
    return this.entries();
  }

  forEach(callback: (value: Value, key: Key, map: this) => void): void {
    for (const [key, value] of this) callback(value, key, this);
  }
}
