// What the single packets of the latest bins show.
import { Rows } from '../../media/rows.js';

export interface Delivery {
  readonly sequence: number;
  readonly bytes: number;
  readonly sentMs: number;
  readonly received: boolean;
  /** With the unknown offset between the two clocks. */
  readonly delayMs: number | undefined;
}

/** The longest climb in delay among packets in a row. They queued behind each other, so they arrived at the bottleneck's rate. */
export interface Ramp {
  readonly riseMs: number;
  readonly bitsPerSecond: number;
}

/** How far apart the first and the last large packet arrived, and the size of the first. */
export interface Spread {
  readonly spreadMs: number;
  readonly firstBytes: number;
}

const LEAST_RAMP_PACKETS = 5;

/** The columns: the longest climb, the climb that is going on, and then the first and the last large packet. */
const [RISE_MS, BITS_PER_SECOND] = [0, 1];
const [PACKETS, BYTES, FROM_DELAY_MS, FROM_ARRIVAL_MS, LAST_DELAY_MS] = [2, 3, 4, 5, 6];
const [FIRST_BYTES, FIRST, LAST] = [7, 8, 12];
/** Counted from `FIRST` or `LAST`. An arrival that is not known is NaN. */
const [SENT_MS, SEQUENCE, RECEIVED, ARRIVAL_MS] = [0, 1, 2, 3];
const BLANK = [0, 0, 0, 0, 0, 0, Infinity, 0, Infinity, 0, 0, NaN, -Infinity, 0, 0, NaN];

/** A row for each of the latest bins. */
export class BinDetails extends Rows {
  constructor() {
    super(BLANK.length);
  }

  /** The row for one of so many bins. It is negative if that is too old to have one. */
  rowOf(bin: number, bins: number): number {
    return bin - bins + this.length;
  }

  insertBlank(row: number): void {
    this.insertRow(row, BLANK);
  }

  addDelay(row: number, bytes: number, delayMs: number, arrivalMs: number): void {
    if (delayMs < this.get(row, LAST_DELAY_MS)) {
      this.set(row, PACKETS, 0);
      this.set(row, BYTES, 0);
      this.set(row, FROM_DELAY_MS, delayMs);
      this.set(row, FROM_ARRIVAL_MS, arrivalMs);
    } else this.increase(row, BYTES, bytes);
    this.set(row, LAST_DELAY_MS, delayMs);
    this.increase(row, PACKETS, 1);
    const riseMs = delayMs - this.get(row, FROM_DELAY_MS);
    if (this.get(row, PACKETS) < LEAST_RAMP_PACKETS || riseMs <= this.get(row, RISE_MS)) return;
    this.set(row, RISE_MS, riseMs);
    this.set(
      row,
      BITS_PER_SECOND,
      (this.get(row, BYTES) * 8000) / (arrivalMs - this.get(row, FROM_ARRIVAL_MS)),
    );
  }

  addLarge(row: number, delivery: Delivery): void {
    if (this.compare(row, FIRST, delivery) < 0) {
      this.setEnd(row, FIRST, delivery);
      this.set(row, FIRST_BYTES, delivery.bytes);
    }
    if (this.compare(row, LAST, delivery) > 0) this.setEnd(row, LAST, delivery);
  }

  /** 1 if its first large packet arrived and its last did not, -1 for the reverse, and otherwise 0. */
  lostEnd(row: number): number {
    return this.get(row, FIRST + RECEIVED) - this.get(row, LAST + RECEIVED);
  }

  ramp(row: number): Ramp {
    return { riseMs: this.get(row, RISE_MS), bitsPerSecond: this.get(row, BITS_PER_SECOND) };
  }

  spread(row: number): Spread | undefined {
    const span = (column: number): number => this.get(row, LAST + column) - this.get(row, FIRST + column);
    if (Number.isNaN(span(ARRIVAL_MS)) || (span(SENT_MS) === 0 && span(SEQUENCE) === 0)) return undefined;
    return { spreadMs: span(ARRIVAL_MS), firstBytes: this.get(row, FIRST_BYTES) };
  }

  /** Negative if the packet was sent before the one at that end. */
  private compare(row: number, end: number, { sentMs, sequence }: Delivery): number {
    return sentMs - this.get(row, end + SENT_MS) || sequence - this.get(row, end + SEQUENCE);
  }

  private setEnd(row: number, end: number, { sentMs, sequence, received, delayMs = NaN }: Delivery): void {
    this.set(row, end + SENT_MS, sentMs);
    this.set(row, end + SEQUENCE, sequence);
    this.set(row, end + RECEIVED, received ? 1 : 0);
    this.set(row, end + ARRIVAL_MS, sentMs + delayMs);
  }
}
