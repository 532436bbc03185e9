// The spells of time in which a stream had one kind of trouble. Only the worst few are kept.
import { rounded } from './spread.js';

/** Trouble that comes back within this time is the same spell. */
const QUIET_MS = 5000;
const MOST_SPELLS = 3;

export interface Spell {
  /** Seconds from the capture's first frame. */
  readonly startTime: number;
  readonly endTime: number;
  /** How often it was seen: packets lost, frames late, or gaps. */
  readonly count: number;
  /** For loss, the packets that the spell covers. */
  readonly packets: number;
  /** For delay, the most that was seen. */
  readonly worstMs: number;
}

interface Open {
  readonly fromMs: number;
  readonly fromPacket: number;
  toMs: number;
  toPacket: number;
  count: number;
  worstMs: number;
}

function worstOf(spells: readonly Open[]): Open[] {
  const weight = ({ count, worstMs }: Open): number => count * Math.max(1, worstMs);
  return spells.toSorted((a, b) => weight(b) - weight(a)).slice(0, MOST_SPELLS);
}

export class Spells {
  private open: Open | undefined = undefined;
  private closed: Open[] = [];

  /** Of the packets after number `fromPacket`, up to `toPacket`, so many were lost. */
  addLoss(fromMs: number, toMs: number, lost: number, fromPacket: number, toPacket: number): void {
    const spell = this.extend(fromMs, toMs, fromPacket);
    spell.count += lost;
    spell.toPacket = toPacket;
  }

  /** Packets that were taken for lost have come after all. */
  forgive(count: number): void {
    if (this.open && (this.open.count -= count) <= 0) this.open = undefined;
  }

  addDelay(fromMs: number, toMs: number, delayMs: number): void {
    const spell = this.extend(fromMs, toMs, 0);
    spell.count++;
    spell.worstMs = Math.max(spell.worstMs, delayMs);
  }

  summary(): Spell[] {
    return worstOf([...this.closed, ...(this.open ? [this.open] : [])]).map((spell) => ({
      startTime: rounded(spell.fromMs / 1000),
      endTime: rounded(spell.toMs / 1000),
      count: spell.count,
      packets: spell.toPacket - spell.fromPacket,
      worstMs: rounded(spell.worstMs),
    }));
  }

  private extend(fromMs: number, toMs: number, fromPacket: number): Open {
    if (this.open && fromMs - this.open.toMs > QUIET_MS) {
      this.closed = worstOf([...this.closed, this.open]);
      this.open = undefined;
    }
    this.open ??= { fromMs, toMs, fromPacket, toPacket: fromPacket, count: 0, worstMs: 0 };
    this.open.toMs = Math.max(this.open.toMs, toMs);
    return this.open;
  }
}
