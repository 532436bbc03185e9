// The receiver's side of transport-wide feedback: the arrivals from one peer that are still to be reported.
import { MAX_DELTA_MS, type TransportFeedback } from '../../wire/rtcp/transport-feedback.js';
import { extendSequence } from '../../wire/serial.js';

/** At two bytes a delta and two bits a symbol, a report on this many numbers fits 1,000 bytes. */
const MAX_STATUSES = 400;
/** A longer step is a new numbering, and no run of losses. */
const MAX_GAP = 3000;
const MAX_WAITING = 8192;

export type TransportReport = Omit<TransportFeedback, 'ssrc' | 'mediaSsrc'>;

export class TransportArrivals {
  /** By extended number. */
  private readonly waiting = new Map<number, number>();
  private highest: number | undefined = undefined;
  /** The first number that no report has covered. */
  private next: number | undefined = undefined;
  private count = 0;

  add(sequence: number, timeMs: number): void {
    this.highest = extendSequence(sequence, this.highest ?? sequence);
    if (this.waiting.size < MAX_WAITING && !this.waiting.has(this.highest))
      this.waiting.set(this.highest, timeMs);
  }

  /** Reports that cover all that waits. */
  *take(): Generator<TransportReport> {
    let arrivalsMs: (number | undefined)[] = [];
    let [base, lastMs] = [0, 0];
    for (const [sequence, timeMs] of [...this.waiting].sort(([a], [b]) => a - b)) {
      if (
        arrivalsMs.length > 0 &&
        (sequence - base >= MAX_STATUSES || Math.abs(timeMs - lastMs) > MAX_DELTA_MS)
      ) {
        yield this.report(base, arrivalsMs);
        arrivalsMs = [];
      }
      if (arrivalsMs.length === 0) base = this.baseFor(sequence);
      // Where a late packet takes the base back, those reported before count as not received (section 3.1.1).
      while (arrivalsMs.length < sequence - base) arrivalsMs.push(undefined);
      arrivalsMs.push((lastMs = timeMs));
    }
    if (arrivalsMs.length > 0) yield this.report(base, arrivalsMs);
    this.waiting.clear();
  }

  /** A report begins where the last one ended, so that the losses between them are told. */
  private baseFor(sequence: number): number {
    if (this.next === undefined || Math.abs(sequence - this.next) > MAX_GAP) this.next = sequence;
    return Math.min(this.next, sequence);
  }

  private report(base: number, arrivalsMs: (number | undefined)[]): TransportReport {
    this.next = Math.max(this.next ?? base, base + arrivalsMs.length);
    return { baseSequence: base & 0xffff, count: this.count++ & 0xff, arrivalsMs };
  }
}
