import { SmallMap } from '../../media/small-map.js';

/** A ceiling above this limits nothing. */
const MOST_BITS_PER_SECOND = 1e11;

/** The sum of the streams' ceilings, kept up as each changes. */
export class Ceilings<Stream> {
  private readonly byStream = new SmallMap<Stream, number>();
  /** Whole numbers, so that taking one out leaves no rounding error. */
  private limitedBitsPerSecond = 0;
  private unlimited = 0;

  get bitsPerSecond(): number {
    return this.unlimited > 0 ? Infinity : this.limitedBitsPerSecond;
  }

  set(stream: Stream, bitsPerSecond: number): void {
    const rounded = bitsPerSecond < MOST_BITS_PER_SECOND ? Math.round(bitsPerSecond) : Infinity;
    this.count(this.byStream.get(stream), -1);
    this.count(rounded, 1);
    this.byStream.set(stream, rounded);
  }

  delete(stream: Stream): void {
    this.count(this.byStream.get(stream), -1);
    this.byStream.delete(stream);
  }

  private count(bitsPerSecond: number | undefined, sign: 1 | -1): void {
    if (bitsPerSecond === Infinity) this.unlimited += sign;
    else this.limitedBitsPerSecond += sign * (bitsPerSecond ?? 0);
  }
}
