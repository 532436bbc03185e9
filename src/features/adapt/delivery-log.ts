// What became of the last few seconds of packets on one path, in bins by the time of sending.
import { FadingMinimum } from '../../media/fading-minimum.js';
import { Rows } from '../../media/rows.js';
import { BinDetails, type Delivery, type Ramp, type Spread } from './bin-details.js';

const BIN_MS = 50;
/** As far back as any sign of a full path is looked for, and as far as one that needs single packets. */
const [KEPT_BINS, DETAILED_BINS] = [60, 16];
/** The least delay is forgotten after one to two of these, since routes change and clocks drift. */
const BASE_EPOCH_MS = 60_000;
/** A smaller packet may slip into a queue that has no room for the others. */
const LARGE_BYTES = 500;

/** The columns of a bin. `LOST_END` is as `BinDetails.lostEnd` last gave it. */
const [START_MS, PACKETS, LOST, RECEIVED_BYTES, MIN_DELAY_MS, LAST_ARRIVAL_MS, LOST_END] = [
  0, 1, 2, 3, 4, 5, 6,
];
const BLANK = [0, 0, 0, 0, Infinity, -Infinity, 0];

/** A view of one row of a log, which holds until the log changes. As objects, its bins would take twice the memory. */
export class Bin {
  constructor(
    private readonly rows: Rows,
    private readonly details: BinDetails,
    private readonly row: number,
  ) {}

  get startMs(): number {
    return this.rows.get(this.row, START_MS);
  }

  get packets(): number {
    return this.rows.get(this.row, PACKETS);
  }

  get lost(): number {
    return this.rows.get(this.row, LOST);
  }

  get receivedBytes(): number {
    return this.rows.get(this.row, RECEIVED_BYTES);
  }

  get minDelayMs(): number {
    return this.rows.get(this.row, MIN_DELAY_MS);
  }

  get lastArrivalMs(): number {
    return this.rows.get(this.row, LAST_ARRIVAL_MS);
  }

  /** Of its first and last large packets, the one that was lost while the other arrived. */
  get lostEnd(): 'head' | 'tail' | undefined {
    const sign = this.rows.get(this.row, LOST_END);
    return sign === 0 ? undefined : sign > 0 ? 'tail' : 'head';
  }

  /** Only the latest bins have this and `spread`. */
  get ramp(): Ramp | undefined {
    return this.detailRow < 0 ? undefined : this.details.ramp(this.detailRow);
  }

  get spread(): Spread | undefined {
    return this.detailRow < 0 ? undefined : this.details.spread(this.detailRow);
  }

  private get detailRow(): number {
    return this.details.rowOf(this.row, this.rows.length);
  }
}

export class DeliveryLog {
  /** Oldest first. A time in which nothing was sent has none. */
  private readonly rows = new Rows(BLANK.length);
  /** For the last of those rows. */
  private readonly details = new BinDetails();
  private readonly base = new FadingMinimum();

  get hasLoss(): boolean {
    return this.rows.lastRowWhere(LOST, (lost) => lost > 0) >= 0;
  }

  add(delivery: Delivery): void {
    const { sentMs, delayMs } = delivery;
    const row = this.rowAt(Math.floor(sentMs / BIN_MS) * BIN_MS);
    if (row >= 0) this.count(row, delivery);
    if (delayMs === undefined) return;
    this.base.ageEvery(BASE_EPOCH_MS, sentMs);
    this.base.add(delayMs);
  }

  clear(): void {
    this.rows.clear();
    this.details.clear();
  }

  /** The last bins, oldest first. */
  latest(count: number): Bin[] {
    return this.binsAfter(this.rows.length - 1 - count);
  }

  /** The queue that every packet of these bins met. Infinity if none of them arrived. */
  queueMs(bins: readonly Bin[]): number {
    return bins.reduce((least, bin) => Math.min(least, bin.minDelayMs - this.base.value), Infinity);
  }

  /** The last bins, back to one that met a queue of `queueMs` or less. */
  standingAbove(queueMs: number): Bin[] {
    const delayMs = this.base.value + queueMs;
    return this.binsAfter(this.rows.lastRowWhere(MIN_DELAY_MS, (leastMs) => leastMs <= delayMs));
  }

  /** The bins of the last `spanMs` of sending. */
  recent(spanMs: number): Bin[] {
    const fromMs = (this.latest(1).at(0)?.startMs ?? 0) - spanMs;
    return this.binsAfter(this.rows.lastRowWhere(START_MS, (startMs) => startMs <= fromMs));
  }

  private binsAfter(row: number): Bin[] {
    const { rows, details } = this;
    const bins: Bin[] = [];
    for (let at = Math.max(0, row + 1); at < rows.length; at++) bins.push(new Bin(rows, details, at));
    return bins;
  }

  private count(row: number, delivery: Delivery): void {
    const { rows, details } = this;
    const { sentMs, delayMs, bytes } = delivery;
    const detailRow = details.rowOf(row, rows.length);
    rows.increase(row, PACKETS, 1);
    if (delivery.received) rows.increase(row, RECEIVED_BYTES, bytes);
    else rows.increase(row, LOST, 1);
    if (bytes >= LARGE_BYTES && detailRow >= 0) {
      details.addLarge(detailRow, delivery);
      rows.set(row, LOST_END, details.lostEnd(detailRow));
    }
    if (delayMs === undefined) return;
    rows.set(row, MIN_DELAY_MS, Math.min(rows.get(row, MIN_DELAY_MS), delayMs));
    rows.set(row, LAST_ARRIVAL_MS, Math.max(rows.get(row, LAST_ARRIVAL_MS), sentMs + delayMs));
    if (detailRow >= 0) details.addDelay(detailRow, bytes, delayMs, sentMs + delayMs);
  }

  /** Makes it if need be. It is -1 for a bin that is too old to keep. */
  private rowAt(startMs: number): number {
    const { rows, details } = this;
    let row = rows.length;
    while (row > 0 && rows.get(row - 1, START_MS) > startMs) row--;
    if (row > 0 && rows.get(row - 1, START_MS) === startMs) return row - 1;
    const later = rows.length - row;
    if (later < DETAILED_BINS) {
      if (details.length === DETAILED_BINS) details.forget(1);
      details.insertBlank(details.length - later);
    }
    rows.insertRow(row, BLANK);
    rows.set(row, START_MS, startMs);
    if (rows.length > KEPT_BINS) rows.forget(1);
    return rows.length - 1 - later;
  }
}

export function sum(bins: readonly Bin[], field: 'packets' | 'lost' | 'receivedBytes'): number {
  return bins.reduce((total, bin) => total + bin[field], 0);
}

export function spanMs(bins: readonly Bin[]): number {
  return bins.length === 0 ? 0 : bins[bins.length - 1].startMs - bins[0].startMs + BIN_MS;
}

/** The rate at which they arrived. While a queue stands, that is all that the bottleneck gives us. */
export function arrivalBitsPerSecond(bins: readonly Bin[]): number | undefined {
  const timed = bins.filter((bin) => bin.minDelayMs < Infinity);
  if (timed.length < 2) return undefined;
  const elapsedMs = timed[timed.length - 1].lastArrivalMs - timed[0].lastArrivalMs;
  return elapsedMs >= BIN_MS ? (sum(timed.slice(1), 'receivedBytes') * 8000) / elapsedMs : undefined;
}
