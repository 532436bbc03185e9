// What was sent on one transport, over all its streams and in the order it left.
import Denque from 'denque';
import { Rows } from '../../media/rows.js';
import { extendSequence } from '../../wire/serial.js';

/** How long a packet waits for feedback: briefly, until the peer has shown that it sends any. */
export const HISTORY_MS = 8000;
export const FIRST_HISTORY_MS = 2000;
/** Half the sequence space: beyond it a number no longer names one packet. */
export const MAX_ROWS = 32_768;

/** NUMBER is the transport-wide one, extended. A packet with none repeats the last. */
const [TIME_MS, SEQUENCE, BYTES, NUMBER] = [0, 1, 2, 3];

/** `Stream` is whatever names a stream to the caller. */
export class SendHistory<Stream> {
  private readonly rows = new Rows(4);
  /** One for each row. */
  private readonly streams = new Denque<Stream>();
  private number = -Infinity;
  /** The first row that is in flight. */
  private flying = 0;
  private flyingBytes = 0;
  private isAnswered = false;

  /** All that left after the last packet known to have arrived (SCReAMv2 section 4.1.1). */
  get bytesInFlight(): number {
    return this.flyingBytes;
  }

  sent(stream: Stream, sequence: number, bytes: number, timeMs: number, transportSequence?: number): void {
    const { rows } = this;
    if (transportSequence !== undefined) this.renumber(transportSequence);
    this.expire(timeMs);
    const row = rows.push(timeMs);
    rows.set(row, SEQUENCE, sequence);
    rows.set(row, BYTES, bytes);
    rows.set(row, NUMBER, this.number);
    this.streams.push(stream);
    this.flyingBytes += bytes;
  }

  /** This packet has arrived, so neither it nor any before it is in flight. */
  acknowledge(stream: Stream, sequence: number, sentMs: number): void {
    const { rows } = this;
    this.isAnswered = true;
    for (let row = this.flying; row < rows.length && rows.get(row, TIME_MS) <= sentMs; row++) {
      if (rows.get(row, SEQUENCE) === (sequence & 0xffff) && this.streams.peekAt(row) === stream)
        return this.land(row + 1);
    }
  }

  /** The remembered packets among `count` transport-wide numbers from `base` on, each with its place in them. */
  *numbered(base: number, count: number): Generator<{ stream: Stream; sequence: number; index: number }> {
    if (this.number === -Infinity) return;
    const { rows } = this;
    const first = extendSequence(base, this.number);
    let row = rows.length;
    while (row > 0 && rows.get(row - 1, NUMBER) >= first) row--;
    for (; row < rows.length && rows.get(row, NUMBER) < first + count; row++) {
      const number = rows.get(row, NUMBER);
      if (row > 0 && number === rows.get(row - 1, NUMBER)) continue;
      const stream = this.streams.peekAt(row) as Stream;
      yield { stream, sequence: rows.get(row, SEQUENCE), index: number - first };
    }
  }

  /** Numbers that go back begin a new cycle, so that the rows stay in order. */
  private renumber(sequence: number): void {
    this.number = this.number === -Infinity ? sequence : this.number + ((sequence - this.number) & 0xffff);
  }

  private land(rows: number): void {
    while (this.flying < rows) this.flyingBytes -= this.rows.get(this.flying++, BYTES);
  }

  private expire(nowMs: number): void {
    const { rows } = this;
    const oldestMs = nowMs - (this.isAnswered ? HISTORY_MS : FIRST_HISTORY_MS);
    // Transport-wide feedback may yet speak of a packet that a later one overtook.
    const keptMs = this.number === -Infinity ? Infinity : nowMs - FIRST_HISTORY_MS;
    let count = rows.length < MAX_ROWS ? 0 : 1;
    while (count < rows.length && rows.get(count, TIME_MS) < (count < this.flying ? keptMs : oldestMs))
      count++;
    if (count === 0) return;
    this.land(count);
    this.flying -= count;
    rows.forget(count);
    while (count-- > 0) this.streams.shift();
  }
}
