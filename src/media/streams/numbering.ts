// Classes each packet of a stream by its sequence number (RFC 3550 appendix A.1) and its timestamp.
import { sequenceDelta, timestampDelta } from '../../wire/serial.js';

/** A jump forward of this many is a restart or a long dropout, and not counted as loss. */
export const MAX_DROPOUT = 3000;
export const MAX_MISORDER = 100;
/** How many numbers back from the highest are remembered as seen or not. A power of two. */
const WINDOW = 4096;
/** A copy's timestamp lies no further back than this, and four times what the stream's pace explains. */
const SLACK_TICKS = 2 ** 21;
/** Resends come in bursts, among new packets. Copies that go on in order, and alone, are a source starting over. */
const REPLAY = { leastMs: 500, leastPackets: 8 };
/** So with late packets, behind one that leapt ahead: that was a stray, and they must not all count as late. */
const LEAP = { leastMs: 100, leastPackets: 4 };

/** Where a packet stands among those of its stream. */
export interface Numbering {
  /**
   * `new` is the highest number so far, `late` fills a gap, and `resent` repeats a number.
   * `restarted` is far from the rest: it begins the next run if the number after it follows.
   */
  readonly kind: 'new' | 'late' | 'resent' | 'restarted';
  /** How often the source has begun its numbering afresh. It tells of a restart whose first packet was dropped. */
  readonly run: number;
}

const FIRST_RUN: Numbering = { kind: 'new', run: 0 };

/** `rtp-parser` keeps one for each stream, and gives its verdict as each packet's `numbering`. */
export class Classifier {
  /** Extended with the count of wraps since `base`. */
  private base = 0;
  private highest = -1;
  /** Unset while every number of the run has come in order. */
  private seen: Uint8Array | undefined = undefined;
  private afterStray: number | undefined = undefined;
  private formerHighest: number | undefined = undefined;
  /** The latest timestamp, and how far it has moved in this run. */
  private timestamp = 0;
  private ticks = 0;
  private replay: { last: number; packets: number; readonly sinceMs: number } | undefined = undefined;
  /** Shared by the packets of a run, so that the usual one costs no allocation. */
  private usual = FIRST_RUN;

  /** With no timestamp, a copy that is far behind cannot be told from a restart. */
  classify(sequence: number, timestamp = 0, timeMs = 0): Numbering {
    if (this.highest < 0) return this.start(sequence, timestamp);
    const step = sequenceDelta(sequence, this.highest);
    if (step > 0) {
      const follows = step < MAX_MISORDER || (step < MAX_DROPOUT && !this.resumesFormer(sequence));
      return follows ? this.advance(step, timestamp) : this.stray(sequence, timestamp);
    }
    const extended = this.highest + step;
    const isNear = -step < MAX_MISORDER;
    if (!isNear && (-step >= WINDOW || extended < this.base)) return this.stray(sequence, timestamp);
    if (!this.hasSeen(extended)) {
      // Resends may come alone too, through a full queue. They are older than the packet that showed their gap.
      const isAfterLeap = step < -1 && !this.hasSeen(this.highest - 1) && !this.isPast(-step, timestamp);
      const followsLeap = isAfterLeap && this.goesOnAlone(sequence, timeMs, LEAP);
      if (-step >= MAX_DROPOUT || followsLeap) return this.stray(sequence, timestamp);
      this.mark(extended);
      return { kind: 'late', run: this.usual.run };
    }
    const isCopy = isNear || (this.isPast(-step, timestamp) && !this.goesOnAlone(sequence, timeMs, REPLAY));
    return isCopy ? { kind: 'resent', run: this.usual.run } : this.stray(sequence, timestamp);
  }

  private start(sequence: number, timestamp: number): Numbering {
    this.base = this.highest = sequence;
    this.timestamp = timestamp;
    this.ticks = 0;
    this.seen = undefined;
    return this.usual;
  }

  private advance(step: number, timestamp: number): Numbering {
    if (step > 1 || this.seen) this.markAhead(this.highest + step);
    this.highest += step;
    this.afterStray = this.replay = undefined;
    const ticks = timestampDelta(timestamp, this.timestamp);
    // B frames step back a little. A long step back is a new time base.
    if (ticks > 0 || ticks < -SLACK_TICKS) this.timestamp = timestamp;
    if (ticks > 0) this.ticks += ticks;
    return this.usual;
  }

  private stray(sequence: number, timestamp: number): Numbering {
    const run = this.usual.run + 1;
    if (sequence !== this.afterStray) {
      this.afterStray = (sequence + 1) & 0xffff;
      return { kind: 'restarted', run };
    }
    this.formerHighest = this.highest;
    this.usual = { kind: 'new', run };
    this.start((sequence - 1) & 0xffff, timestamp);
    return this.advance(1, timestamp);
  }

  private isPast(numbersBack: number, timestamp: number): boolean {
    const ticksBack = timestampDelta(this.timestamp, timestamp);
    const usualTicks = (numbersBack * this.ticks) / (this.highest - this.base);
    return this.ticks > 0 && ticksBack >= 0 && ticksBack <= SLACK_TICKS + 4 * usualTicks;
  }

  private goesOnAlone(sequence: number, timeMs: number, { leastMs, leastPackets }: typeof REPLAY): boolean {
    const step = sequenceDelta(sequence, this.replay?.last ?? sequence);
    if (!this.replay || step <= 0 || step >= MAX_MISORDER)
      this.replay = { last: 0, packets: 0, sinceMs: timeMs };
    this.replay.last = sequence;
    return ++this.replay.packets >= leastPackets && timeMs - this.replay.sinceMs >= leastMs;
  }

  /** Very late copies can pass for a restart. The way back from it is then no loss. */
  private resumesFormer(sequence: number): boolean {
    if (this.formerHighest === undefined || this.highest - this.base >= MAX_DROPOUT) return false;
    const step = sequenceDelta(sequence, this.formerHighest);
    return step > 0 && step < MAX_MISORDER;
  }

  /** Those between it and the highest have not come. */
  private markAhead(extended: number): void {
    const seen = this.bitmap();
    for (let missing = this.highest + 1; missing < extended; missing++)
      seen[byteOf(missing)] &= ~bitOf(missing);
    this.mark(extended);
  }

  private mark(extended: number): void {
    this.bitmap()[byteOf(extended)] |= bitOf(extended);
  }

  private hasSeen(extended: number): boolean {
    return this.seen ? (this.seen[byteOf(extended)] & bitOf(extended)) !== 0 : extended >= this.base;
  }

  private bitmap(): Uint8Array {
    if (this.seen) return this.seen;
    const seen = (this.seen = new Uint8Array(WINDOW / 8));
    for (let each = Math.max(this.base, this.highest - WINDOW + 1); each <= this.highest; each++)
      this.mark(each);
    return seen;
  }
}

function byteOf(extended: number): number {
  return (extended & (WINDOW - 1)) >> 3;
}

function bitOf(extended: number): number {
  return 1 << (extended & 7);
}
