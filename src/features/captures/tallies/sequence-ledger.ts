// Loss, duplicates and reordering over a whole stream. Unlike a receiver's counts (RFC 3550 appendix A.1),
// a duplicate never hides a loss, and a long outage is loss and not a restart.
import { MAX_DROPOUT, MAX_MISORDER } from '../../../media/streams/numbering.js';
import { sequenceDelta, timestampDelta } from '../../../wire/serial.js';
import { NumberSet } from './number-set.js';

/** A jump is an outage if the timestamp moved on with it, to within this factor of its usual pace. */
const PACE_TOLERANCE = 4;

/** A `stray` is far from the rest. If the next packet follows it, that is a `restart` of the numbering. */
export type Arrival = 'next' | 'late' | 'duplicate' | 'stray' | 'restart';

export interface Numbered {
  readonly sequence: number;
  readonly timestamp: number;
}

/** One unbroken numbering. */
class Run {
  readonly seen = new NumberSet();
  /** Of the highest packet, with its ticks counted from the first. */
  private timestamp: number;
  private ticks = 0;

  constructor({ sequence, timestamp }: Numbered) {
    this.seen.add(sequence);
    this.timestamp = timestamp;
  }

  /** Gives nothing for a packet that is not of this numbering. */
  add(packet: Numbered): Arrival | undefined {
    const { seen } = this;
    const step = this.stepOf(packet);
    if (step === undefined) return undefined;
    if (!seen.add(seen.highest + step)) return 'duplicate';
    if (step < 0) return 'late';
    this.ticks += timestampDelta(packet.timestamp, this.timestamp);
    this.timestamp = packet.timestamp;
    return 'next';
  }

  private stepOf(packet: Numbered): number | undefined {
    const step = sequenceDelta(packet.sequence, this.seen.highest);
    if (step >= -MAX_MISORDER && step < MAX_DROPOUT) return step;
    const ticks = timestampDelta(packet.timestamp, this.timestamp);
    if (step < 0 && this.isOld(step, ticks)) return step;
    const forward = step & 0xffff;
    return this.keepsPace(forward, ticks) ? forward : undefined;
  }

  /** A late packet or copy bears a timestamp from this run's past. */
  private isOld(step: number, ticks: number): boolean {
    const { seen } = this;
    const number = seen.highest + step;
    if (-step < MAX_DROPOUT && seen.isHole(number)) return true;
    return number >= seen.lowest - MAX_MISORDER && ticks <= 0 && -ticks <= 2 * this.ticks;
  }

  private keepsPace(step: number, ticks: number): boolean {
    const usualTicks = (step * this.ticks) / (this.seen.highest - this.seen.lowest);
    return ticks > usualTicks / PACE_TOLERANCE && ticks < usualTicks * PACE_TOLERANCE;
  }
}

export class SequenceLedger {
  duplicates = 0;
  /** Packets that came after one with a higher number. */
  reordered = 0;
  restarts = 0;
  private run: Run | undefined = undefined;
  private stray: Run | undefined = undefined;
  private lostBefore = 0;

  /** Sequence numbers never seen. Those between two numberings do not count. */
  get lost(): number {
    return this.lostBefore + (this.run?.seen.missing ?? 0);
  }

  add(packet: Numbered): Arrival {
    const arrival = this.place(packet);
    if (arrival === 'duplicate') this.duplicates++;
    else if (arrival === 'late') this.reordered++;
    else if (arrival === 'next') this.stray = undefined;
    return arrival;
  }

  private place(packet: Numbered): Arrival {
    if (!this.run) {
      this.run = new Run(packet);
      return 'next';
    }
    return this.run.add(packet) ?? this.placeStray(packet);
  }

  private placeStray(packet: Numbered): Arrival {
    const { stray } = this;
    const isNear = stray && Math.abs(sequenceDelta(packet.sequence, stray.seen.highest)) <= MAX_MISORDER;
    if (!isNear) {
      this.stray = new Run(packet);
      return 'stray';
    }
    if (stray.add(packet) === 'duplicate') return 'duplicate';
    this.lostBefore = this.lost;
    [this.run, this.stray] = [stray, undefined];
    this.restarts++;
    return 'restart';
  }
}
