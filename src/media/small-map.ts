const VACANT = Symbol('vacant');

const keyOf = <Key>(key: Key): Key => key;
const valueOf = <Value>(_: unknown, value: Value): Value => value;
const entryOf = <Key, Value>(key: Key, value: Value): [Key, Value] => [key, value];

/** Goes through a map that had no `many` when it began. Like a `Map`'s iterator, it sees what comes and goes. */
class Cursor<Key, Value, Item> implements MapIterator<Item> {
  private givenKey: Key | typeof VACANT = VACANT;
  private rest: Iterator<[Key, Value], undefined> | undefined = undefined;

  constructor(
    private map: SmallMap<Key, Value> | undefined,
    private readonly itemOf: (key: Key, value: Value) => Item,
  ) {}

  next(): IteratorResult<Item, undefined> {
    const { map, givenKey } = this;
    if (map?.many) {
      const { value: entry } = (this.rest ??= map.many.entries()).next();
      if (entry) return entry[0] === givenKey ? this.next() : { done: false, value: this.itemOf(...entry) };
    } else if (map && map.soleKey !== VACANT && map.soleKey !== givenKey) {
      return { done: false, value: this.itemOf((this.givenKey = map.soleKey), map.soleValue as Value) };
    }
    this.map = undefined;
    return { done: true, value: undefined };
  }

  [Symbol.iterator](): this {
    return this;
  }
}

// Where Node has iterator helpers such as `toArray`, it inherits them as a `Map`'s iterator does.
Object.setPrototypeOf(Cursor.prototype, Object.getPrototypeOf(Object.getPrototypeOf([].values())) as object);

/**
 * A map for what nearly always holds one entry or none, and then takes a quarter of a `Map`'s memory. Unlike a
 * `Map`, it takes no NaN for a key, and a loop over it may not meet again a key that it deletes and sets anew.
 */
export class SmallMap<Key, Value> implements ReadonlyMap<Key, Value> {
  /** These three are for `Cursor` to read. */
  soleKey: Key | typeof VACANT = VACANT;
  soleValue: Value | undefined = undefined;
  /** Holds all entries, from the first time that there are two. */
  many: Map<Key, Value> | undefined = undefined;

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
    return this.many?.keys() ?? new Cursor(this, keyOf<Key>);
  }

  values(): MapIterator<Value> {
    return this.many?.values() ?? new Cursor(this, valueOf<Value>);
  }

  entries(): MapIterator<[Key, Value]> {
    return this.many?.entries() ?? new Cursor(this, entryOf<Key, Value>);
  }

  [Symbol.iterator](): MapIterator<[Key, Value]> {
    return this.entries();
  }

  forEach(callback: (value: Value, key: Key, map: this) => void): void {
    for (const [key, value] of this) callback(value, key, this);
  }
}
