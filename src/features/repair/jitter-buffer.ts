// Puts one stream's packets in order, and waits for those that are missing until their deadline.
import { extendSequence } from '../../wire/serial.js';
import { History, type Holdings } from './history.js';
import { LONGEST_STALL_MS } from './latency.js';

/** Numbers that the sender never had are remembered up to this many runs. */
const MAX_SKIPS = 64;

export interface Playout {
  /** How long a gap is waited for. */
  readonly waitMs: number;
  /** After a stall of ours, gaps that have fallen due are waited for until then. */
  readonly graceEndMs: number;
  /** Every packet waits that long, also with no gap before it. */
  readonly isConstant: boolean;
  /** `waitedMs` is counted from when it came, or from when it showed to be missing. */
  deliver(packet: Uint8Array, waitedMs: number): void;
  giveUp(): void;
}

interface Skip {
  from: number;
  readonly end: number;
}

/** `pass` is for the caller to deliver now, and `held` comes out of `release`. */
export type Admission = 'pass' | 'held' | 'duplicate' | 'too-late';

export class JitterBuffer {
  /** What waits, from `next` on, and before that what was delivered. */
  readonly history: History;
  next = 0;
  private skips: Skip[] = [];
  private expectedFrom = -Infinity;

  constructor(
    private readonly playout: Playout,
    holdings: Holdings,
  ) {
    this.history = new History(holdings);
  }

  get isEmpty(): boolean {
    return this.next === this.history.end;
  }

  /** When `release` next has something to do. */
  get dueMs(): number {
    return this.isEmpty ? Infinity : this.deadlineOf(this.next);
  }

  deadlineOf(sequence: number): number {
    const deadlineMs = this.history.timeOf(sequence) + this.playout.waitMs;
    return Math.max(deadlineMs, Math.min(this.playout.graceEndMs, deadlineMs + LONGEST_STALL_MS));
  }

  extended(sequence: number): number {
    return extendSequence(sequence, this.history.end);
  }

  /** Call it when nothing is held. */
  restart(sequence: number): void {
    this.history.restart(sequence);
    this.next = sequence;
    this.skips = [];
    this.expectedFrom = -Infinity;
  }

  /** The sender never had these numbers, so they are not waited for. */
  skip(from: number, count: number): void {
    if (this.skips.push({ from, end: from + count }) > MAX_SKIPS) this.skips.shift();
  }

  /** What is missing before this number will not be resent, so it is given up at once. */
  expectFrom(sequence: number): void {
    this.expectedFrom = sequence;
  }

  isMissing(sequence: number): boolean {
    return sequence >= this.next && !this.history.get(sequence) && !this.skipOf(sequence);
  }

  /** `timeMs` is what its wait is counted from, and that of any gap which it shows. */
  add(sequence: number, packet: Uint8Array, timeMs: number): Admission {
    const { history } = this;
    if (history.get(sequence)) return 'duplicate';
    if (sequence < this.next) {
      // The encoder's packets reached the sender in this order.
      const skip = this.skipOf(sequence);
      if (!skip) return 'too-late';
      // Where it cannot be kept, a copy of it must still not pass.
      if (history.has(sequence)) history.set(sequence, packet);
      else skip.from = sequence + 1;
      return 'pass';
    }
    const passes = sequence === this.next && this.isEmpty && !this.playout.isConstant;
    history.extend(sequence + 1, timeMs);
    history.set(sequence, packet);
    if (passes) history.putAway(this.next++, packet);
    else if (timeMs < history.timeOf(sequence)) history.retime(sequence, timeMs);
    return passes ? 'pass' : 'held';
  }

  /** Delivers all that may go, and gives up the gaps that are due, or that there is no room to wait for. */
  release(nowMs: number, all = false): void {
    const { history, playout } = this;
    while (!this.isEmpty) {
      const sequence = this.next;
      const packet = history.get(sequence);
      const isSkipped = !packet && this.skipOf(sequence) !== undefined;
      const waits = packet ? playout.isConstant : !isSkipped && sequence >= this.expectedFrom;
      if (!all && waits && nowMs < this.dueMs) {
        history.forget(-Infinity, sequence);
        if (!history.isOverfull) return;
      }
      this.next++;
      if (packet) playout.deliver(packet, nowMs - history.timeOf(sequence));
      else if (!isSkipped) playout.giveUp();
    }
  }

  private skipOf(sequence: number): Skip | undefined {
    return this.skips.find(({ from, end }) => sequence >= from && sequence < end);
  }
}
