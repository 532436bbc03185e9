import type { Clock } from '../../../core/clock/clock.js';
import { Alarm } from '../../../media/alarm.js';

/** With more sleepers than this, they are woken together, so that looking through them stays cheap. */
const CROWD = 64;
const CROWD_GAP_MS = 5;
/** Looking through so many costs less than waking the process. */
const FEW = 8;

export interface Sleeper {
  /** Infinity while it has nothing to do. */
  readonly dueMs: number;
  wake(nowMs: number): void;
}

/** One timer for many streams. A deadline that moves later, as at every packet, costs no new timer. */
export class Agenda {
  private readonly sleepers = new Set<Sleeper>();
  private readonly alarm: Alarm;
  private nextMs = Infinity;

  constructor(private readonly clock: Clock) {
    this.alarm = new Alarm(clock, () => this.ring());
  }

  get size(): number {
    return this.sleepers.size;
  }

  /** Call it whenever the sleeper's deadline may have come nearer. */
  plan(sleeper: Sleeper): void {
    const { dueMs } = sleeper;
    if (dueMs === Infinity) return;
    this.sleepers.add(sleeper);
    if (dueMs < this.nextMs) this.setAlarm(dueMs);
  }

  remove(sleeper: Sleeper): void {
    if (this.sleepers.delete(sleeper) && this.size === 0) this.setAlarm(Infinity);
  }

  private ring(): void {
    const nowMs = this.clock.now();
    let nextMs = Infinity;
    for (const sleeper of this.sleepers) {
      if (sleeper.dueMs <= nowMs) sleeper.wake(nowMs);
      const { dueMs } = sleeper;
      if (dueMs === Infinity) this.sleepers.delete(sleeper);
      nextMs = Math.min(nextMs, dueMs);
    }
    this.setAlarm(this.size > CROWD ? Math.max(nextMs, nowMs + CROWD_GAP_MS) : nextMs);
  }

  /** Ringing early wakes no sleeper, but finds the deadlines that have moved. */
  private setAlarm(timeMs: number): void {
    this.alarm.set((this.nextMs = timeMs), this.size <= FEW);
  }
}
