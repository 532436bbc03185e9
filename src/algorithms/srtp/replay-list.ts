/** The indexes already received, as a sliding window (RFC 3711 section 3.3.2). */
export class ReplayList {
  highest = -1;
  /** Replays in a row. A network repeats a packet now and then; a restarted sender repeats them all. */
  replayRun = 0;
  /** A ring of bits, with one word to spare so that whole words can be cleared. */
  private readonly words: number[];

  /** `size` is a multiple of 32. */
  constructor(private readonly size: number) {
    this.words = new Array<number>(size / 32 + 1).fill(0);
  }

  /** Records the index of an authentic packet. False if it was seen, or is too old to tell. */
  accept(index: number): boolean {
    if (index > this.highest) this.advanceTo(index);
    const slot = Math.floor(index / 32) % this.words.length;
    const bit = 1 << (index % 32);
    const fresh = this.highest - index < this.size && (this.words[slot] & bit) === 0;
    if (fresh) this.words[slot] |= bit;
    this.replayRun = fresh ? 0 : this.replayRun + 1;
    return fresh;
  }

  private advanceTo(index: number): void {
    const last = Math.floor(index / 32);
    const first = Math.max(Math.floor(this.highest / 32), last - this.words.length) + 1;
    for (let word = first; word <= last; word++) this.words[word % this.words.length] = 0;
    this.highest = index;
  }
}
