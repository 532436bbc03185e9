import type { Trial } from './trial.js';

const SHORTEST_WAIT_MS = 5000;
/** A failed trial costs the path a second of media, so their spacing need not grow far. */
const TRIAL_BACKOFF = 1.5;
const LONGEST_TRIAL_WAIT_MS = 30_000;
/** A trip that follows a passed trial has cost it far more. */
const TRIP_BACKOFF = 2;
const LONGEST_TRIP_WAIT_MS = 300_000;
/** A trip within this time of a restart is a relapse. */
const RELAPSE_MS = 60_000;

/** When one trip's trials run. No wait is shorter than its triggering interval (section 4.5). */
export class Retry {
  trial: Trial | undefined = undefined;
  private dueMs: number;

  constructor(
    private waitMs: number,
    trippedAtMs: number,
  ) {
    this.dueMs = trippedAtMs + waitMs;
  }

  /** Says whether a trial has shown room. */
  advance(nowMs: number, makeTrial: () => Trial): boolean {
    if (nowMs < this.dueMs) return false;
    const trial = (this.trial ??= makeTrial());
    trial.advance(nowMs);
    if (trial.verdict !== 'none') return trial.verdict === 'room';
    this.trial = undefined;
    this.waitMs = Math.max(this.waitMs, Math.min(TRIAL_BACKOFF * this.waitMs, LONGEST_TRIAL_WAIT_MS));
    this.dueMs = nowMs + this.waitMs;
    return false;
  }
}

/** Makes each relapse on one 5-tuple wait longer. */
export class Backoff {
  private waitMs = 0;
  private restartedMs = -Infinity;

  restarted(nowMs: number): void {
    this.restartedMs = nowMs;
  }

  retryFor(triggeringMs: number, trippedAtMs: number): Retry {
    const isRelapse = trippedAtMs - this.restartedMs < RELAPSE_MS;
    const backedOffMs = isRelapse ? Math.min(TRIP_BACKOFF * this.waitMs, LONGEST_TRIP_WAIT_MS) : 0;
    this.waitMs = Math.max(SHORTEST_WAIT_MS, triggeringMs, backedOffMs);
    return new Retry(this.waitMs, trippedAtMs);
  }
}
