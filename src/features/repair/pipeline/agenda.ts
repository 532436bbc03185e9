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
  /** The agenda's own, kept here to spare it a table: the one visit that counts. */
  visit?: Visit | undefined;
  wake(nowMs: number): void;
}

/** When to look at a sleeper again. Its deadline may have moved later by then. It is used again once it has come. */
export class Visit {
  /** Infinity while the sleeper is not on the agenda. */
  timeMs = Infinity;

  constructor(readonly sleeper: Sleeper) {}
}

/** One timer for many streams. A deadline that moves later, as at every packet, costs no new timer. */
export class Agenda {
  /** How many sleepers have a visit. */
  size = 0;
  /** It also holds the visits that were replaced, until their time. */
  private readonly queue = new TinyQueue<Visit>([], (a, b) => a.timeMs - b.timeMs);
  private readonly alarm: Alarm;
  private nextMs = Infinity;

  constructor(private readonly clock: Clock) {
    this.alarm = new Alarm(clock, () => this.ring());
  }

  /** Call it whenever the sleeper's deadline may have come nearer. */
  plan(sleeper: Sleeper): void {
    const { dueMs } = sleeper;
    if (dueMs === Infinity) return;
    let visit = (sleeper.visit ??= new Visit(sleeper));
    if (dueMs >= visit.timeMs) return;
    if (visit.timeMs === Infinity) this.size++;
    else visit = sleeper.visit = new Visit(sleeper);
    this.book(visit, dueMs);
    if (dueMs < this.nextMs) this.setAlarm(dueMs);
  }

  remove(sleeper: Sleeper): void {
    const wasPlanned = (sleeper.visit?.timeMs ?? Infinity) < Infinity;
    sleeper.visit = undefined;
    if (!wasPlanned || --this.size > 0) return;
    while (this.queue.pop());
    this.setAlarm(Infinity);
  }

  private book(visit: Visit, timeMs: number): void {
    visit.timeMs = timeMs;
    this.queue.push(visit);
  }

  private ring(): void {
    const nowMs = this.clock.now();
    const due = this.takeDue(this.size <= FEW ? Infinity : nowMs);
    for (const visit of due) {
      const { sleeper } = visit;
      if (sleeper.dueMs <= nowMs) sleeper.wake(nowMs);
      if (sleeper.visit !== visit) continue;
      const { dueMs } = sleeper;
      if (dueMs < Infinity) this.book(visit, dueMs);
      else {
        visit.timeMs = Infinity;
        this.size--;
      }
    }
    const nextMs = this.queue.peek()?.timeMs ?? Infinity;
    const isPaced = this.size > CROWD && due.length < MOST_PER_TURN;
    this.setAlarm(isPaced ? Math.max(nextMs, nowMs + CROWD_GAP_MS) : nextMs);
  }

  private takeDue(byMs: number): Visit[] {
    const { queue } = this;
    const due: Visit[] = [];
    for (let visit = queue.peek(); visit && visit.timeMs <= byMs; visit = queue.peek()) {
      queue.pop();
      if (visit.sleeper.visit === visit && due.push(visit) === MOST_PER_TURN) break;
    }
    return due;
  }

  /** Ringing early wakes no sleeper, but finds the deadlines that have moved. */
  private setAlarm(timeMs: number): void {
    this.alarm.set((this.nextMs = timeMs), this.size <= FEW);
  }
}
