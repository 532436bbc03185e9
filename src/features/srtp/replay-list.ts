/** The indexes already received, as a sliding window (RFC 3711 section 3.3.2). */
export class ReplayList {
  highest = -1;
  /** Replays in a row. A network repeats a packet now and then; a restarted sender repeats them all. */
  replayRun = 0;
  /** A ring of bits, with one word to spare so that whole words can be cleared. */
  private words: number[] | undefined = undefined;
  /** Nothing is known of the indexes up to this one. */
  private forgotten = -1;
  private isIdle = false;

  /** `size` is a multiple of 32. */
  constructor(private readonly size: number) {}

  /** Records the index of an authentic packet. False if it was seen, or is too old to tell. */
  accept(index: number): boolean {
    const words = (this.words ??= new Array<number>(this.size / 32 + 1).fill(0));
    if (index > this.highest) this.advanceTo(index, words);
    const slot = Math.floor(index / 32) % words.length;
    const bit = 1 << (index % 32);
    const fresh = index > Math.max(this.forgotten, this.highest - this.size) && (words[slot] & bit) === 0;
    if (fresh) words[slot] |= bit;
    this.replayRun = fresh ? 0 : this.replayRun + 1;
    this.isIdle = false;
    return fresh;
  }

  /** Frees the window if nothing came since the last call. All up to the highest index then counts as seen. */
  releaseIfIdle(): void {
    if (this.isIdle) [this.words, this.forgotten] = [undefined, this.highest];
    this.isIdle = true;
  }

  private advanceTo(index: number, words: number[]): void {
    const last = Math.floor(index / 32);
    const first = Math.max(Math.floor(this.highest / 32), last - words.length) + 1;
    for (let word = first; word <= last; word++) words[word % words.length] = 0;
    this.highest = index;
  }
}
