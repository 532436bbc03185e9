import { isReceived } from '../../wire/rtcp/ccfb.js';
import type { CcfbBlock } from '../../wire/rtcp/types.js';
import { extendSequence } from '../../wire/serial.js';

const MAX_PENDING = 4096;

/**
 * Packets sent again under their own numbers. A receiver counts each copy as received (RFC 3550 section 6.4.1),
 * which hides the loss of the first. Numbers here are extended.
 */
export class Resends {
  /** For each copy that no report has passed, the highest number when it left. */
  private readonly pending: number[] = [];
  private overflow = 0;
  /** How many numbers the receiver has called missing since the last report, and the highest ever. */
  private missed = 0;
  private missedUpTo = -Infinity;

  add(highest: number): void {
    if (this.pending.push(highest) > MAX_PENDING)
      this.overflow += this.pending.splice(0, MAX_PENDING / 4).length;
  }

  readNack(sequences: readonly number[], highest: number): void {
    for (const sequence of sequences) this.miss(sequence, highest);
  }

  readCcfb({ beginSequence, metrics }: CcfbBlock, highest: number): void {
    for (let i = 0; i < metrics.length; i++)
      if (!isReceived(metrics[i])) this.miss(beginSequence + i, highest);
  }

  /** The copies that left before number `to`, and the numbers called missing, since the last call. */
  take(to: number): { readonly copies: number; readonly missed: number } {
    let passed = 0;
    while (passed < this.pending.length && this.pending[passed] < to) passed++;
    const taken = { copies: this.overflow + passed, missed: this.missed };
    if (passed > 0) this.pending.splice(0, passed);
    this.overflow = this.missed = 0;
    return taken;
  }

  private miss(sequence: number, highest: number): void {
    const extended = extendSequence(sequence & 0xffff, highest);
    if (extended <= this.missedUpTo || extended > highest) return;
    this.missedUpTo = extended;
    this.missed++;
  }
}
