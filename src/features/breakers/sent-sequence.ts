import { MAX_DROPOUT } from '../../media/streams/numbering.js';
import type { CcfbBlock, ReportBlock } from '../../wire/rtcp/types.js';
import { type Numbered, SequenceTracker } from '../reports/sequence.js';
import { GapLog } from './gap-log.js';
import { type Loss, lossOf, type Totals } from './network-loss.js';
import { Resends } from './resends.js';

/** What a report block says of the packets that were sent. */
export type Coverage =
  /** It names a packet that was never sent. */
  | { readonly kind: 'unsent' }
  /** It shows nothing newer than the last one did. */
  | { readonly kind: 'stale' }
  /** Media arrives, but after a break in the numbering or the receiver's counts, so its loss means nothing. */
  | { readonly kind: 'baseline' }
  | ({
      readonly kind: 'progress';
      /** It is the stream's first report. */
      readonly first: boolean;
      /** Sequence numbers since the last report, and how many of them were really sent. */
      readonly expected: number;
      readonly sent: number;
    } & Loss);

const UNSENT: Coverage = { kind: 'unsent' };
const STALE: Coverage = { kind: 'stale' };
const BASELINE: Coverage = { kind: 'baseline' };

/** Sets the receiver's counts against the sequence numbers that left, which come in unbroken runs. */
export class SentSequence {
  /** Changes in place. */
  lastBlock: { highestSequence: number; cumulativeLost: number } | undefined = undefined;
  /** The present run, in our own extended numbers. It is empty while `highest` is below `first`. */
  private first = 0;
  private highest = -1;
  /** Unset until the run has one. */
  private gaps: GapLog | undefined = undefined;
  private resends: Resends | undefined = undefined;
  /** How far reports have covered the present run. */
  private reported: number | undefined = undefined;
  /** The part of the run before that reports may still name. */
  private before: { readonly from: number; readonly to: number } | undefined = undefined;
  private readonly tracker = new SequenceTracker();

  /** Some packet has been sent that no report has covered. */
  get outstanding(): boolean {
    return this.highest > (this.reported ?? this.first - 1);
  }

  add(packet: Numbered, timeMs: number, countsCopies: boolean): void {
    const { tracker } = this;
    const verdict = tracker.accept(packet, timeMs);
    if (verdict === 'jump') return;
    if (verdict === 'restart') this.restart();
    const { latest } = tracker;
    if (this.highest < this.first) {
      if (latest === tracker.highest)
        [this.first, this.highest] = [verdict === 'restart' ? tracker.base : latest, latest];
    } else if (latest > this.highest) {
      if (latest > this.highest + 1) (this.gaps ??= new GapLog()).add(this.highest + 1, latest);
      this.highest = latest;
    } else if (!this.gaps?.fill(latest) && verdict === 'duplicate' && countsCopies)
      (this.resends ??= new Resends()).add(this.highest);
  }

  /** Feedback that may call packets missing. */
  readFeedback(feedback: CcfbBlock | { readonly sequences: readonly number[] }): void {
    if ('metrics' in feedback) this.resends?.readCcfb(feedback, this.highest);
    else this.resends?.readNack(feedback.sequences, this.highest);
  }

  /** Ends the run. The numbers between it and the next packet count for nothing. */
  restart(): void {
    if (this.highest < this.first) return;
    this.before = { from: this.reported ?? this.first, to: this.highest };
    this.first = 0;
    this.highest = -1;
    this.gaps = this.resends = undefined;
    this.reported = undefined;
  }

  read(block: ReportBlock): Coverage {
    const coverage = this.cover(block);
    if (coverage === UNSENT) return coverage;
    this.lastBlock ??= { highestSequence: 0, cumulativeLost: 0 };
    this.lastBlock.highestSequence = block.highestSequence;
    this.lastBlock.cumulativeLost = block.cumulativeLost;
    return coverage;
  }

  private cover(block: ReportBlock): Coverage {
    const { reported, lastBlock, before } = this;
    const step = lastBlock ? (block.highestSequence - lastBlock.highestSequence) | 0 : undefined;
    if (step === 0) return STALE;
    // Only the low 16 bits are common ground: the receiver counts wraps from when it started.
    const named = latestUpTo(this.highest, block.highestSequence);
    if (named < this.first) {
      return before && latestUpTo(before.to, block.highestSequence) >= before.from ? STALE : UNSENT;
    }
    if (reported === undefined) {
      return before ? this.rebase(named) : this.advance(block, this.first - 1, named, undefined);
    }
    if (named <= reported) return reported - named < MAX_DROPOUT ? STALE : UNSENT;
    const agrees = step !== undefined && step > 0 && reported + step <= this.highest;
    return agrees && ((reported + step - named) & 0xffff) === 0
      ? this.advance(block, reported, reported + step, lastBlock)
      : this.rebase(named);
  }

  private rebase(named: number): Coverage {
    this.gaps?.takeUpTo(named);
    this.resends?.take(named);
    this.reported = named;
    return BASELINE;
  }

  private advance(block: ReportBlock, from: number, to: number, last: Totals | undefined): Coverage {
    this.reported = to;
    const expected = to - from;
    const skipped = Math.min(expected - 1, this.gaps?.takeUpTo(to) ?? 0);
    const sent = expected - skipped;
    const { copies = 0, missed = 0 } = this.resends?.take(to) ?? {};
    const { lossFraction, networkLossFraction } = lossOf(block, last, { expected, skipped, copies, missed });
    return { kind: 'progress', first: last === undefined, expected, sent, lossFraction, networkLossFraction };
  }
}

/** The highest extended number, no higher than `limit`, that ends in the 16 low bits of `sequence`. */
function latestUpTo(limit: number, sequence: number): number {
  return limit - ((limit - sequence) & 0xffff);
}
