/** An item's neighbours in a `Line`. They are that line's to set, and an item can be in no other. */
export interface InLine<Item> {
  ahead: Item | undefined;
  behind: Item | undefined;
}

/**
 * Items in the order that they joined. A Set that thousands of streams keep joining and leaving would make
 * table after table, in the old generation.
 */
export class Line<Item extends InLine<Item>> {
  size = 0;
  first: Item | undefined = undefined;
  private last: Item | undefined = undefined;

  /** One that is there already keeps its place. */
  add(item: Item): void {
    if (this.has(item)) return;
    if (this.last) this.last.behind = item;
    else this.first = item;
    item.ahead = this.last;
    this.last = item;
    this.size++;
  }

  delete(item: Item): void {
    if (!this.has(item)) return;
    const { ahead, behind } = item;
    if (ahead) ahead.behind = behind;
    else this.first = behind;
    if (behind) behind.ahead = ahead;
    else this.last = ahead;
    item.ahead = item.behind = undefined;
    this.size--;
  }

  /** Takes the first out. */
  shift(): Item | undefined {
    const { first } = this;
    if (first) this.delete(first);
    return first;
  }

  /** Takes them out one by one. It stops after as many as there were at first, so each may join again. */
  *shiftEach(): Generator<Item> {
    for (let left = this.size; left > 0; left = Math.min(left - 1, this.size)) yield this.shift() as Item;
  }

  private has(item: Item): boolean {
    return item.ahead !== undefined || item === this.first;
  }
}
