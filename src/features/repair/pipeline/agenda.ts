import TinyQueue from 'tinyqueue';
import type { Clock } from '../../../core/clock/clock.js';
import { Alarm } from '../../../media/alarm.js';
import { type InLine, Line } from '../../../media/line.js';

/** With more sleepers than this, those that are due within a few milliseconds share a visit. */
const CROWD = 64;
const CROWD_GAP_MS = 5;
/** Looking through so many costs less than waking the process. */
const FEW = 8;
/** The rest wait until the sockets have been read. */
const MOST_PER_TURN = 250;

export interface Sleeper extends InLine<Sleeper> {
  /** Infinity while it has nothing to do. */
  readonly dueMs: number;
  /** The agenda's own, kept here to spare it a table. Unset at first. */
  visit: Visit | undefined;
  wake(nowMs: number): void;
}

/** When to look at some sleepers again. Their deadlines may have moved later by then. */
export class Visit extends Line<Sleeper> {
  constructor(readonly timeMs: number) {
    super();
  }
}

/** The `visit` of one that is being visited. */
const NOW = new Visit(-Infinity);

/** One timer for many streams. A deadline that moves later, as at every packet, costs no new timer. */
export class Agenda {
  /** How many sleepers have a visit. */
  size = 0;
  /** It also holds the visits that all their sleepers have left, until their time. */
  private readonly queue = new TinyQueue<Visit>([], (a, b) => a.timeMs - b.timeMs);
  private readonly alarm: Alarm;
  /** The visit that was booked last, until its time. */
  private latest: Visit | undefined = undefined;
  private nextMs = Infinity;

  constructor(private readonly clock: Clock) {
    this.alarm = new Alarm(clock, () => this.ring());
  }

  /** Call it whenever the sleeper's deadline may have come nearer. */
  plan(sleeper: Sleeper): void {
    const { dueMs, visit } = sleeper;
    const visitMs = visit ? visit.timeMs : Infinity;
    if (dueMs >= visitMs || this.rounded(dueMs) >= visitMs) return;
    if (visit) visit.delete(sleeper);
    else this.size++;
    const { timeMs } = this.book(sleeper, dueMs);
    if (timeMs < this.nextMs) this.setAlarm(timeMs);
  }

  remove(sleeper: Sleeper): void {
    if (!sleeper.visit) return;
    sleeper.visit.delete(sleeper);
    sleeper.visit = undefined;
    if (--this.size > 0) return;
    while (this.queue.pop());
    this.latest = undefined;
    this.setAlarm(Infinity);
  }

  private rounded(timeMs: number): number {
    return this.size > CROWD ? Math.max(timeMs, Math.ceil(timeMs / CROWD_GAP_MS) * CROWD_GAP_MS) : timeMs;
  }

  private book(sleeper: Sleeper, dueMs: number): Visit {
    const timeMs = this.rounded(dueMs);
    if (this.latest?.timeMs !== timeMs || this.latest.size >= MOST_PER_TURN)
      this.queue.push((this.latest = new Visit(timeMs)));
    this.latest.add(sleeper);
    return (sleeper.visit = this.latest);
  }

  private ring(): void {
    const nowMs = this.clock.now();
    for (const sleeper of this.takeDue(this.size <= FEW ? Infinity : nowMs)) {
      if (sleeper.dueMs <= nowMs) sleeper.wake(nowMs);
      if (sleeper.visit !== NOW) continue;
      const { dueMs } = sleeper;
      if (dueMs < Infinity) this.book(sleeper, dueMs);
      else {
        sleeper.visit = undefined;
        this.size--;
      }
    }
    this.setAlarm(this.queue.peek()?.timeMs ?? Infinity);
  }

  private takeDue(byMs: number): Sleeper[] {
    const { queue } = this;
    const due: Sleeper[] = [];
    for (
      let visit = queue.peek();
      visit && visit.timeMs <= byMs && due.length < MOST_PER_TURN;
      visit = queue.peek()
    ) {
      if (queue.pop() === this.latest) this.latest = undefined;
      for (let sleeper = visit.shift(); sleeper; sleeper = visit.shift()) {
        sleeper.visit = NOW;
        due.push(sleeper);
      }
    }
    return due;
  }

  /** Ringing early wakes no sleeper, but finds the deadlines that have moved. */
  private setAlarm(timeMs: number): void {
    this.alarm.set((this.nextMs = timeMs), this.size <= FEW);
  }
}
