/** Goes round a Set or a Map a slice at a time, so that work on thousands of streams never holds up their packets. */
export class Rota<Item> {
  private rest: Iterator<Item> | undefined = undefined;

  /** Items may come and go meanwhile. One that comes has its turn in the round under way. */
  constructor(private readonly items: { values(): Iterator<Item> }) {}

  get isMidRound(): boolean {
    return this.rest !== undefined;
  }

  /** The next items of the round. Fewer than `most` end it. */
  take(most: number): Item[] {
    const rest = (this.rest ??= this.items.values());
    const slice: Item[] = [];
    while (slice.length < most) {
      const next = rest.next();
      if (next.done) break;
      slice.push(next.value);
    }
    if (slice.length < most) this.rest = undefined;
    return slice;
  }
}
