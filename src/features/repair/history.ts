import { numbers } from '../../media/rows.js';
import type { PacketCopies } from './packet-copies.js';

/** Half of what a 16-bit number can tell apart, so that one which is asked for is never taken for another. */
const MAX_HISTORY_PACKETS = 16_384;
/** For all the streams of one element. */
const MAX_HISTORY_BYTES = 64 * 2 ** 20;
const FIRST_SLOTS = 2;

/** The bytes that the histories of one element hold together. */
export interface Holdings {
  bytes: number;
  /** Where there are many streams: for the packets that are done with, and only kept in case. */
  copies?: PacketCopies | undefined;
}

/** A packet, or the ticket for its copy. */
type Slot = Uint8Array | number | undefined;

function bytesIn(slot: Slot): number {
  return typeof slot === 'object' ? slot.length : 0;
}

/** One stream's recent packets, by extended sequence number. It keeps their own bytes, unless told to `putAway`. */
export class History {
  /** It has a slot for each number from `floor` up to, but not including, `end`. */
  floor = 0;
  end = 0;
  private packets = new Array<Slot>(FIRST_SLOTS).fill(undefined);
  private timesMs = numbers(FIRST_SLOTS);
  private mask = FIRST_SLOTS - 1;

  constructor(private readonly holdings: Holdings) {}

  /** Its owner must then forget the oldest packets. */
  get isOverfull(): boolean {
    const slots = this.end - this.floor;
    return slots > MAX_HISTORY_PACKETS || (slots > 0 && this.holdings.bytes > MAX_HISTORY_BYTES);
  }

  has(sequence: number): boolean {
    return sequence >= this.floor && sequence < this.end;
  }

  get(sequence: number): Uint8Array | undefined {
    const slot = this.has(sequence) ? this.packets[sequence & this.mask] : undefined;
    return typeof slot === 'number' ? this.holdings.copies?.get(slot) : slot;
  }

  /** When its slot was made: for a packet that was missing, when that showed. */
  timeOf(sequence: number): number {
    return this.timesMs[sequence & this.mask];
  }

  /** Makes slots up to, but not including, `end`. */
  extend(end: number, timeMs: number): void {
    while (end - this.floor > this.packets.length) this.grow();
    for (; this.end < end; this.end++) this.timesMs[this.end & this.mask] = timeMs;
  }

  /** Fills or empties a slot that it has. */
  set(sequence: number, packet: Slot): void {
    const slot = sequence & this.mask;
    this.holdings.bytes += bytesIn(packet) - bytesIn(this.packets[slot]);
    this.packets[slot] = packet;
  }

  /** Keeps a copy in place of the packet in this slot, if there is somewhere for copies. */
  putAway(sequence: number, packet: Uint8Array): void {
    const ticket = this.holdings.copies?.add(packet);
    if (ticket !== undefined) this.set(sequence, ticket);
  }

  retime(sequence: number, timeMs: number): void {
    this.timesMs[sequence & this.mask] = timeMs;
  }

  /** Forgets what is older than `timeMs`, too much, or over `most` before number `keep`; but nothing from that on. */
  forget(timeMs: number, keep: number = this.end, most = MAX_HISTORY_PACKETS): void {
    while (
      this.floor < keep &&
      (this.timeOf(this.floor) < timeMs || keep - this.floor > most || this.isOverfull)
    )
      this.set(this.floor++, undefined);
  }

  /** Forgets everything. The next slot is that of `sequence`. */
  restart(sequence: number): void {
    this.forget(Infinity);
    this.floor = this.end = sequence;
  }

  private grow(): void {
    const slots = 2 * this.packets.length;
    const packets = new Array<Slot>(slots).fill(undefined);
    const timesMs = numbers(slots);
    for (let sequence = this.floor; sequence < this.end; sequence++) {
      packets[sequence & (slots - 1)] = this.packets[sequence & this.mask];
      timesMs[sequence & (slots - 1)] = this.timeOf(sequence);
    }
    [this.packets, this.timesMs, this.mask] = [packets, timesMs, slots - 1];
  }
}
