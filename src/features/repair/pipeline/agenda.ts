import TinyQueue from 'tinyqueue';
import type { Clock } from '../../../core/clock/clock.js';
import { Alarm } from '../../../media/alarm.js';

/** With more sleepers than this, those that are due within a few milliseconds share a visit. */
const CROWD = 64;
const CROWD_GAP_MS = 5;
/** Looking through so many costs less than waking the process. */
const FEW = 8;
/** The rest wait until the sockets have been read. */
const MOST_PER_TURN = 250;

export interface Sleeper {
  /** Infinity while it has nothing to do. */
  readonly dueMs: number;
  /** The agenda's own, kept here to spare it a table: the time of its one visit that counts. Infinity at first. */
  visitMs: number;
  wake(nowMs: number): void;
}

/** When to look at some sleepers again. Their deadlines may have moved later by then. */
interface Visit {
  readonly timeMs: number;
  readonly sleepers: Sleeper[];
}

/** The `visitMs` of one that is being visited. */
const NOW = -Infinity;

/** One timer for many streams. A deadline that moves later, as at every packet, costs no new timer. */
export class Agenda {
  /** How many sleepers have a visit. */
  size = 0;
  /** It also holds the visits that were replaced, until their time. */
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
    const { dueMs } = sleeper;
    if (dueMs >= sleeper.visitMs || this.rounded(dueMs) >= sleeper.visitMs) return;
    if (sleeper.visitMs === Infinity) this.size++;
    this.book(sleeper, dueMs);
    if (sleeper.visitMs < this.nextMs) this.setAlarm(sleeper.visitMs);
  }

  remove(sleeper: Sleeper): void {
    if (sleeper.visitMs === Infinity) return;
    sleeper.visitMs = Infinity;
    if (--this.size > 0) return;
    while (this.queue.pop());
    this.latest = undefined;
    this.setAlarm(Infinity);
  }

  private rounded(timeMs: number): number {
    return this.size > CROWD ? Math.max(timeMs, Math.ceil(timeMs / CROWD_GAP_MS) * CROWD_GAP_MS) : timeMs;
  }

  private book(sleeper: Sleeper, dueMs: number): void {
    const { latest } = this;
    const timeMs = (sleeper.visitMs = this.rounded(dueMs));
    if (latest?.timeMs === timeMs && latest.sleepers.length < MOST_PER_TURN) latest.sleepers.push(sleeper);
    else this.queue.push((this.latest = { timeMs, sleepers: [sleeper] }));
  }

  private ring(): void {
    const nowMs = this.clock.now();
    for (const sleeper of this.takeDue(this.size <= FEW ? Infinity : nowMs)) {
      if (sleeper.dueMs <= nowMs) sleeper.wake(nowMs);
      if (sleeper.visitMs !== NOW) continue;
      const { dueMs } = sleeper;
      if (dueMs < Infinity) this.book(sleeper, dueMs);
      else {
        sleeper.visitMs = Infinity;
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
      for (const sleeper of visit.sleepers) {
        if (sleeper.visitMs !== visit.timeMs) continue;
        sleeper.visitMs = NOW;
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
