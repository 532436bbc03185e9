// One stream's recent packets in order of sequence number. It takes room for packets, never for the gaps between.
import { Rows } from '../../media/rows.js';
import { extendSequence } from '../../wire/serial.js';
import { type Numbered, SequenceTracker } from '../reports/sequence.js';

const CYCLE = 0x1_0000;
const [SEQUENCE, TIME_MS, VALUE] = [0, 1, 2];

/** A row is a packet's number, its time, and an integer that is the owner's to use. */
export class PacketLog {
  /** The highest number, and the highest of the numbering before a restart. */
  highest = -Infinity;
  formerHighest: number | undefined = undefined;
  /** Rows below this number have been forgotten. */
  floor = -Infinity;
  private readonly rows = new Rows(3);
  private readonly tracker = new SequenceTracker();
  private origin = 0;
  private jumpTimeMs = 0;
  private jumpValue = 0;

  get length(): number {
    return this.rows.length;
  }

  /** Extended, and rising across restarts: each new numbering begins more than a cycle above the last. */
  sequenceAt(row: number): number {
    return this.rows.get(row, SEQUENCE);
  }

  timeAt(row: number): number {
    return this.rows.get(row, TIME_MS);
  }

  valueAt(row: number): number {
    return this.rows.get(row, VALUE);
  }

  setValue(row: number, value: number): void {
    this.rows.set(row, VALUE, value);
  }

  /**
   * Gives the packet's row; a second copy leaves that as it was. Gives -1 for a packet that is too old, or
   * that jumps: its row is made once the next packet confirms the new numbering.
   */
  add(packet: Numbered, timeMs: number, value: number): number {
    const verdict = this.tracker.accept(packet, timeMs);
    if (verdict === 'jump') {
      this.jumpTimeMs = timeMs;
      this.jumpValue = value;
      return -1;
    }
    if (verdict === 'restart') {
      this.formerHighest = this.highest;
      this.origin = (Math.floor(this.highest / CYCLE) + 3) * CYCLE;
      this.insert(this.origin + this.tracker.base, this.jumpTimeMs, this.jumpValue);
    }
    return this.insert(this.origin + this.tracker.latest, timeMs, value);
  }

  /** The first row whose number is `extended` or more; `length` if there is none. */
  rowFrom(extended: number): number {
    const { length } = this.rows;
    // Each row is at least one above the last, so without gaps the search ends where it starts.
    let low = Math.max(0, Math.min(length, length - 1 - (this.highest - extended)));
    let high = length;
    if (low < high && this.sequenceAt(low) >= extended) return low;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.sequenceAt(middle) < extended) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The row of a 16-bit number, in the present numbering or else the one before; -1 if there is none. */
  rowOf(sequence: number): number {
    const row = this.exactRow(extendSequence(sequence, this.highest));
    if (row >= 0 || this.formerHighest === undefined) return row;
    return this.exactRow(extendSequence(sequence, this.formerHighest));
  }

  forget(rows: number): void {
    if (rows <= 0) return;
    this.floor = this.sequenceAt(rows - 1) + 1;
    this.rows.forget(rows);
  }

  private exactRow(extended: number): number {
    const row = this.rowFrom(extended);
    return row < this.length && this.sequenceAt(row) === extended ? row : -1;
  }

  private insert(extended: number, timeMs: number, value: number): number {
    const { rows } = this;
    let row = rows.length;
    if (extended > this.highest) rows.push((this.highest = extended));
    else {
      if (extended < this.floor) return -1;
      row = this.rowFrom(extended);
      if (this.sequenceAt(row) === extended) return row;
      rows.insert(row, extended);
    }
    rows.set(row, TIME_MS, timeMs);
    rows.set(row, VALUE, value);
    return row;
  }
}
