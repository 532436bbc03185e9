const FIRST_SIZE = 16;
const FULL_SIZE = 512;
const UNUSED = 0;
/** Stands for a tag that is no longer known. */
const FORGOTTEN = 1;

/**
 * The SRTP indexes that one SSRC has used, with a fingerprint of each recent packet. The very same packet
 * may be sent again under its index, as a retransmission; any other would reuse the keystream.
 */
export class SentIndexes {
  highest = -1;
  private count = 0;
  private countAtRelease = 0;
  private ring: Int32Array | undefined = undefined;

  /** Records the index, unless another packet may have used it. `tag` is 32 bits of the packet's own. */
  claim(index: number, tag: number): boolean {
    const fingerprint = tag | 1;
    if (index > this.highest) this.advanceTo(index);
    const { ring } = this;
    if (!ring || this.highest - index >= ring.length) return false;
    const slot = index % ring.length;
    if (ring[slot] !== UNUSED && ring[slot] !== fingerprint) return false;
    ring[slot] = fingerprint;
    if (++this.count >= FIRST_SIZE && ring.length < FULL_SIZE) this.grow(ring);
    return true;
  }

  /** Whether this very packet was sent under the index. */
  holds(index: number, tag: number): boolean {
    const { ring, highest } = this;
    return (
      !!ring && index <= highest && highest - index < ring.length && ring[index % ring.length] === (tag | 1)
    );
  }

  /** Frees the fingerprints if nothing was sent since the last call. The highest index is kept for good. */
  releaseIfIdle(): void {
    if (this.count === this.countAtRelease) this.ring = undefined;
    this.countAtRelease = this.count;
  }

  private advanceTo(index: number): void {
    const ring = (this.ring ??= new Int32Array(FIRST_SIZE).fill(this.highest < 0 ? UNUSED : FORGOTTEN));
    for (let i = Math.max(this.highest, index - ring.length) + 1; i <= index; i++)
      ring[i % ring.length] = UNUSED;
    this.highest = index;
  }

  private grow(small: Int32Array): void {
    const ring = new Int32Array(FULL_SIZE).fill(FORGOTTEN);
    for (let i = Math.max(0, this.highest - small.length + 1); i <= this.highest; i++) {
      ring[i % FULL_SIZE] = small[i % small.length];
    }
    this.ring = ring;
  }
}
