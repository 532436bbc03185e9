import { splitMember } from './find-ids.js';

/** In a table, it stands for the bin's own id. No id has it. */
const OWN_ID = '!';

type Table = Map<string, readonly string[]>;

/** For each `bin.pad` of one side, the `element.pad` inputs that it feeds, or the outputs that feed it. */
export class BinPads {
  /** By the bin's id. Bins that are alike share their table. */
  private readonly tables = new Map<string, Table>();

  constructor(pads: Iterable<readonly [path: string, inner: readonly string[]]>) {
    for (const [path, inner] of pads) {
      const [bin, pad] = splitMember(path) as [string, string];
      const within = inner.map((each) => (each.startsWith(bin) ? OWN_ID + each.slice(bin.length) : each));
      this.tables.set(bin, (this.tables.get(bin) ?? new Map()).set(pad, within));
    }
    const distinct = new Map<string, Table>();
    for (const [bin, table] of this.tables) {
      const text = JSON.stringify([...table]);
      if (!distinct.has(text)) distinct.set(text, table);
      this.tables.set(bin, distinct.get(text) as Table);
    }
  }

  get paths(): string[] {
    return [...this.tables].flatMap(([bin, table]) => [...table.keys()].map((pad) => `${bin}.${pad}`));
  }

  /** Undefined if it is no pad of a bin. */
  behind(path: string): string[] | undefined {
    const [bin = '', pad = ''] = splitMember(path) ?? [];
    const inner = this.tables.get(bin)?.get(pad);
    return inner?.map((each) => (each.startsWith(OWN_ID) ? bin + each.slice(OWN_ID.length) : each));
  }
}
