// When to ask for each missing packet of one stream (RFC 4585 section 6.2.1, RFC 4588 section 6.3).
import { roundMs } from './latency.js';

/** The latest are kept, as they have the most time left. */
export const MAX_MISSING = 1024;
/** At worst 4 bytes each, which fits a datagram. */
const MAX_PER_NACK = 256;
const ECHO_MS = 10;
/** On a short path, a packet that so many rounds have not brought is asked for less often. */
const [EAGER_ROUNDS, LATE_ROUND_MS] = [4, 40];

export interface NackTiming {
  readonly rttMs: number;
  /** How often each round's request is sent, for a sender that answers it only once. */
  readonly echoes: number;
}

interface Missing {
  dueMs: number;
  asks: number;
  firstAskedMs: number;
}

export class NackList {
  dueMs = Infinity;
  private readonly missing = new Map<number, Missing>();

  /** The numbers from `from` up to, but not including, `end` are first asked for at `dueMs`. */
  add(from: number, end: number, dueMs: number): void {
    for (let sequence = from; sequence < end; sequence++)
      this.missing.set(sequence, { dueMs, asks: 0, firstAskedMs: NaN });
    for (const oldest of this.missing.keys()) {
      if (this.missing.size <= MAX_MISSING) break;
      this.missing.delete(oldest);
    }
    this.dueMs = Math.min(this.dueMs, dueMs);
  }

  /** Gives the time when it was first asked for, if it was. */
  askedMs(sequence: number): number | undefined {
    const entry = this.missing.get(sequence);
    return entry?.asks ? entry.firstAskedMs : undefined;
  }

  remove(sequence: number): void {
    if (this.missing.delete(sequence) && this.missing.size === 0) this.dueMs = Infinity;
  }

  /** The 16-bit numbers to ask for now. One that is not `worthAsking` for is forgotten. */
  take(nowMs: number, { rttMs, echoes }: NackTiming, worthAsking: (sequence: number) => boolean): number[] {
    const sequences: number[] = [];
    const echoMs = Math.min(ECHO_MS, roundMs(rttMs) / echoes);
    this.dueMs = Infinity;
    for (const [sequence, entry] of this.missing) {
      if (entry.dueMs <= nowMs && sequences.length < MAX_PER_NACK) {
        if (!worthAsking(sequence)) {
          this.missing.delete(sequence);
          continue;
        }
        sequences.push(sequence & 0xffff);
        if (entry.asks++ === 0) entry.firstAskedMs = nowMs;
        const gapMs = Math.max(roundMs(rttMs), entry.asks < EAGER_ROUNDS * echoes ? 0 : LATE_ROUND_MS);
        entry.dueMs = nowMs + (entry.asks % echoes === 0 ? gapMs - (echoes - 1) * echoMs : echoMs);
      }
      this.dueMs = Math.min(this.dueMs, entry.dueMs);
    }
    return sequences;
  }
}
