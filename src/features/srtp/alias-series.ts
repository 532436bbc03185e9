/** Each one given is one more that a later run under the same key could meet. docs/limits.md states it. */
const MAX_GIVEN = 10_000_000;

/**
 * SSRCs that never repeat: a random start, and steps of a random odd size, which visit all 2^32 numbers.
 * Whether one has been given out is then a matter of arithmetic, and costs no memory.
 */
export class AliasSeries {
  private given = 0;
  private readonly step: number;
  /** The step's inverse modulo 2^32. */
  private readonly inverse: number;

  constructor(
    private readonly start: number,
    step: number,
  ) {
    this.inverse = this.step = step | 1;
    // Newton's method: an odd number is its own inverse in three bits, and each round doubles them.
    for (let round = 0; round < 4; round++)
      this.inverse = Math.imul(this.inverse, 2 - Math.imul(this.step, this.inverse));
  }

  next(): number | undefined {
    return this.given < MAX_GIVEN ? (this.start + Math.imul(this.given++, this.step)) >>> 0 : undefined;
  }

  hasGiven(ssrc: number): boolean {
    return Math.imul(ssrc - this.start, this.inverse) >>> 0 < this.given;
  }
}
