import TinyQueue from 'tinyqueue';
import type { Clock } from '../../../core/clock/clock.js';
import { Alarm } from '../../../media/alarm.js';

/** With more sleepers than this, they are woken together. */
const CROWD = 64;
const CROWD_GAP_MS = 5;
/** Looking through so many costs less than waking the process. */
const FEW = 8;
/** The rest wait until the sockets have been read. */
const MOST_PER_TURN = 250;

export interface Sleeper {
  /** Infinity while it has nothing to do. */
  readonly dueMs: number;
  wake(nowMs: number): void;
}

/** When to look at a sleeper again. Its deadline may have moved later by then. */
interface Visit {
  readonly sleeper: Sleeper;
  readonly timeMs: number;
}

/** One timer for many streams. A deadline that moves later, as at every packet, costs no new timer. */
export class Agenda {
  /** Each sleeper's one visit that counts. The queue also holds those that were replaced, until their time. */
  private readonly visits = new Map<Sleeper, Visit>();
  private readonly queue = new TinyQueue<Visit>([], (a, b) => a.timeMs - b.timeMs);
  private readonly alarm: Alarm;
  private nextMs = Infinity;

  constructor(private readonly clock: Clock) {
    this.alarm = new Alarm(clock, () => this.ring());
  }

  get size(): number {
    return this.visits.size;
  }

  /** Call it whenever the sleeper's deadline may have come nearer. */
  plan(sleeper: Sleeper): void {
    const { dueMs } = sleeper;
    if (dueMs === Infinity || dueMs >= (this.visits.get(sleeper)?.timeMs ?? Infinity)) return;
    this.book(sleeper, dueMs);
    if (dueMs < this.nextMs) this.setAlarm(dueMs);
  }

  remove(sleeper: Sleeper): void {
    if (!this.visits.delete(sleeper) || this.size > 0) return;
    while (this.queue.pop());
    this.setAlarm(Infinity);
  }

  private book(sleeper: Sleeper, timeMs: number): void {
    const visit = { sleeper, timeMs };
    this.visits.set(sleeper, visit);
    this.queue.push(visit);
  }

  private ring(): void {
    const nowMs = this.clock.now();
    const due = this.takeDue(this.size <= FEW ? Infinity : nowMs);
    for (const sleeper of due) {
      if (sleeper.dueMs <= nowMs) sleeper.wake(nowMs);
      const { dueMs } = sleeper;
      if (dueMs === Infinity) this.visits.delete(sleeper);
      else if (this.visits.has(sleeper)) this.book(sleeper, dueMs);
    }
    const nextMs = this.queue.peek()?.timeMs ?? Infinity;
    const isPaced = this.size > CROWD && due.length < MOST_PER_TURN;
    this.setAlarm(isPaced ? Math.max(nextMs, nowMs + CROWD_GAP_MS) : nextMs);
  }

  private takeDue(byMs: number): Sleeper[] {
    const { queue } = this;
    const due: Sleeper[] = [];
    for (let visit = queue.peek(); visit && visit.timeMs <= byMs; visit = queue.peek()) {
      queue.pop();
      if (this.visits.get(visit.sleeper) === visit && due.push(visit.sleeper) === MOST_PER_TURN) break;
    }
    return due;
  }

  /** Ringing early wakes no sleeper, but finds the deadlines that have moved. */
  private setAlarm(timeMs: number): void {
    this.alarm.set((this.nextMs = timeMs), this.size <= FEW);
  }
}
