// What was sent on one transport, over all its streams and in the order it left.
import Denque from 'denque';
import { Rows } from '../../media/rows.js';
import { extendSequence } from '../../wire/serial.js';

/** How long a packet waits for feedback: briefly, until the peer has shown that it sends any. */
export const HISTORY_MS = 8000;
export const FIRST_HISTORY_MS = 2000;
/** Half the sequence space: beyond it a number no longer names one packet. */
export const MAX_ROWS = 32_768;

const [TIME_MS, KEY, BYTES] = [0, 1, 2];

export interface HasSerial {
  /** No other stream has it. An SSRC would not do, since a source that starts again may keep its own. */
  readonly serial: number;
}

function keyOf({ serial }: HasSerial, sequence: number): number {
  return serial * 0x1_0000 + (sequence & 0xffff);
}

/** `Stream` is whatever names a stream to the caller. */
export class SendHistory<Stream extends HasSerial> {
  private readonly rows = new Rows(3);
  /** For each row from the first that had a transport-wide number: that, extended, and its stream. */
  private readonly numbers = new Rows();
  private streams: Denque<Stream> | undefined = undefined;
  /** A packet with none repeats the last. */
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
    rows.set(row, KEY, keyOf(stream, sequence));
    rows.set(row, BYTES, bytes);
    this.flyingBytes += bytes;
    if (this.number === -Infinity) return;
    this.numbers.push(this.number);
    (this.streams ??= new Denque()).push(stream);
  }

  /** This packet has arrived, so neither it nor any before it is in flight. */
  acknowledge(stream: Stream, sequence: number, sentMs: number): void {
    const { rows } = this;
    const key = keyOf(stream, sequence);
    this.isAnswered = true;
    for (let row = this.flying; row < rows.length && rows.get(row, TIME_MS) <= sentMs; row++) {
      if (rows.get(row, KEY) === key) return this.land(row + 1);
    }
  }

  /** The remembered packets among `count` transport-wide numbers from `base` on, each with its place in them. */
  *numbered(base: number, count: number): Generator<{ stream: Stream; sequence: number; index: number }> {
    if (this.number === -Infinity) return;
    const { numbers } = this;
    const first = extendSequence(base, this.number);
    const unnumbered = this.rows.length - numbers.length;
    let at = numbers.length;
    while (at > 0 && numbers.get(at - 1) >= first) at--;
    for (; at < numbers.length && numbers.get(at) < first + count; at++) {
      const number = numbers.get(at);
      if (at > 0 && number === numbers.get(at - 1)) continue;
      const stream = this.streams?.peekAt(at) as Stream;
      yield { stream, sequence: this.rows.get(unnumbered + at, KEY) & 0xffff, index: number - first };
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
    while (this.numbers.length > rows.length) {
      this.numbers.forget(1);
      this.streams?.shift();
    }
  }
}
