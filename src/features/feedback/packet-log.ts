// One stream's recent packets in order of sequence number. It takes room for packets, never for the gaps between.
import { extendSequence } from '../../wire/serial.js';
import { type Numbered, SequenceTracker } from '../reports/sequence.js';

const CYCLE = 0x1_0000;

/** A row is a packet's number, its time, and an integer that is the owner's to use. */
export class PacketLog {
  /** Extended, and rising across restarts: each new numbering begins more than a cycle above the last. */
  readonly sequences: number[] = [];
  readonly timesMs: number[] = [];
  readonly values: number[] = [];
  /** The highest number, and the highest of the numbering before a restart. */
  highest = -Infinity;
  formerHighest: number | undefined = undefined;
  /** Rows below this number have been forgotten. */
  floor = -Infinity;
  private readonly tracker = new SequenceTracker();
  private origin = 0;
  private jumpTimeMs = 0;
  private jumpValue = 0;

  get length(): number {
    return this.sequences.length;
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
    const { sequences } = this;
    // Each row is at least one above the last, so without gaps the search ends where it starts.
    let low = Math.max(0, Math.min(sequences.length, sequences.length - 1 - (this.highest - extended)));
    let high = sequences.length;
    if (low < high && sequences[low] >= extended) return low;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (sequences[middle] < extended) low = middle + 1;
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
    this.floor = this.sequences[rows - 1] + 1;
    this.sequences.splice(0, rows);
    this.timesMs.splice(0, rows);
    this.values.splice(0, rows);
  }

  private exactRow(extended: number): number {
    const row = this.rowFrom(extended);
    return row < this.length && this.sequences[row] === extended ? row : -1;
  }

  private insert(extended: number, timeMs: number, value: number): number {
    if (extended > this.highest) {
      this.highest = extended;
      this.timesMs.push(timeMs);
      this.values.push(value);
      return this.sequences.push(extended) - 1;
    }
    if (extended < this.floor) return -1;
    const row = this.rowFrom(extended);
    if (this.sequences[row] === extended) return row;
    this.sequences.splice(row, 0, extended);
    this.timesMs.splice(row, 0, timeMs);
    this.values.splice(row, 0, value);
    return row;
  }
}
