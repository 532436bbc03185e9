// Following one source's sequence numbers (RFC 3550 appendix A.1).
import { sequenceDelta } from '../../wire/serial.js';

/** A jump forward of this many is a restart or a long dropout, and not counted as loss. */
export const MAX_DROPOUT = 3000;
const MAX_MISORDER = 100;
/** How many numbers back from the highest are remembered as seen or not. A power of two. */
const WINDOW = 4096;

/**
 * `jump` is a number far from the rest, which counts for nothing yet. `restart` is the next one in
 * sequence: it confirms a new numbering, whose first packet was the jump.
 */
export type SequenceVerdict = 'new' | 'duplicate' | 'jump' | 'restart';

/** Probation is left to whoever admits the source: the first packet given here counts. */
export class SequenceTracker {
  /** The first number of the present numbering. */
  base = 0;
  /** Extended with the count of wraps since `base`. */
  highest = -1;
  /** The extended number of the last packet that counted. */
  latest = -1;
  private readonly seen = new Uint8Array(WINDOW / 8);
  private badSequence: number | undefined;
  private formerHighest: number | undefined;

  accept(sequence: number): SequenceVerdict {
    if (this.highest < 0) this.start(sequence);
    const step = sequenceDelta(sequence, this.highest);
    if (this.continues(sequence, step)) return this.note(this.highest + step);
    if (sequence !== this.badSequence) {
      this.badSequence = (sequence + 1) & 0xffff;
      return 'jump';
    }
    this.formerHighest = this.highest;
    this.start((sequence - 1) & 0xffff);
    this.note(this.base);
    this.note(this.base + 1);
    return 'restart';
  }

  private start(sequence: number): void {
    this.base = this.highest = sequence;
    this.seen.fill(0);
  }

  private continues(sequence: number, step: number): boolean {
    if (Math.abs(step) < MAX_MISORDER) return true;
    if (step > 0) return step < MAX_DROPOUT && !this.resumesFormer(sequence);
    // At high rates a reordered packet is far more than 100 behind. It shows itself by filling a hole.
    const extended = this.highest + step;
    return -step < MAX_DROPOUT && extended > this.base && !this.hasSeen(extended);
  }

  /** Late copies can pass for a restart. The way back from it is then no loss. */
  private resumesFormer(sequence: number): boolean {
    if (this.formerHighest === undefined || this.highest - this.base >= MAX_DROPOUT) return false;
    const step = sequenceDelta(sequence, this.formerHighest);
    return step > 0 && step < MAX_MISORDER;
  }

  private note(extended: number): 'new' | 'duplicate' {
    this.latest = extended;
    if (extended > this.highest) {
      while (++this.highest < extended) this.seen[byteOf(this.highest)] &= ~bitOf(this.highest);
      this.badSequence = undefined;
    } else if (this.hasSeen(extended)) {
      return 'duplicate';
    }
    this.seen[byteOf(extended)] |= bitOf(extended);
    return 'new';
  }

  private hasSeen(extended: number): boolean {
    return (this.seen[byteOf(extended)] & bitOf(extended)) !== 0;
  }
}

function byteOf(extended: number): number {
  return (extended & (WINDOW - 1)) >> 3;
}

function bitOf(extended: number): number {
  return 1 << (extended & 7);
}
