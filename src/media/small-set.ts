import { SmallMap } from './small-map.js';

/** As a `SmallMap` is to a `Map`. */
export class SmallSet<Member> implements Iterable<Member> {
  private readonly members = new SmallMap<Member, true>();

  get size(): number {
    return this.members.size;
  }

  has(member: Member): boolean {
    return this.members.has(member);
  }

  add(member: Member): this {
    this.members.set(member, true);
    return this;
  }

  delete(member: Member): boolean {
    return this.members.delete(member);
  }

  clear(): void {
    this.members.clear();
  }

  values(): IterableIterator<Member> {
    return this.members.keys();
  }

  [Symbol.iterator](): IterableIterator<Member> {
    return this.members.keys();
  }
}
