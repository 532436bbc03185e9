// Extends one source's sequence numbers (RFC 3550 appendix A.1), going by each packet's class.
import { Classifier, MAX_DROPOUT, MAX_MISORDER, type Numbering } from '../../media/streams/numbering.js';
import { sequenceDelta } from '../../wire/serial.js';

export interface Numbered {
  readonly sequence: number;
  readonly timestamp?: number;
  readonly numbering?: Numbering;
}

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
  private run = 0;
  private afterJump: number | undefined = undefined;
  /** For packets that no `rtp-parser` has classed. */
  private classifier: Classifier | undefined = undefined;

  accept({ sequence, timestamp, numbering }: Numbered, timeMs: number): SequenceVerdict {
    const { kind, run } =
      numbering ?? (this.classifier ??= new Classifier()).classify(sequence, timestamp, timeMs);
    if (this.highest < 0) {
      this.base = this.highest = this.latest = sequence;
      this.run = run;
      return 'new';
    }
    const step = sequenceDelta(sequence, this.highest);
    // What was dropped since the parser, as by a trip, can leave a jump within one run.
    const fits = step < MAX_DROPOUT && (step > -MAX_MISORDER || kind !== 'new');
    if (run !== this.run || !fits) return this.jump(sequence, kind, run);
    this.latest = this.highest + step;
    if (step <= 0) return kind === 'resent' || step === 0 ? 'duplicate' : 'new';
    this.highest = this.latest;
    this.afterJump = undefined;
    return 'new';
  }

  private jump(sequence: number, kind: Numbering['kind'], run: number): SequenceVerdict {
    if (kind === 'resent' || kind === 'late') return 'jump';
    const follows = sequence === this.afterJump;
    this.afterJump = follows ? undefined : (sequence + 1) & 0xffff;
    if (!follows) return 'jump';
    this.run = run;
    this.base = (sequence - 1) & 0xffff;
    this.highest = this.latest = this.base + 1;
    return 'restart';
  }
}
