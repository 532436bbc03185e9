import { setImmediate as nextTurn } from 'node:timers/promises';
import { RootClock } from './base.js';

/** Fixed, so that the NTP timestamps of a virtual run repeat too. */
const WALL_ORIGIN_MS = Date.UTC(2026, 0, 1);
/** Signals and sockets get a turn of the event loop this often. A count keeps runs repeatable. */
const TIMERS_PER_TURN = 2000;

/** One stretch of timers, with no promise run between them. */
interface Turn {
  readonly endMs: number;
  readonly done: () => boolean;
  fired: number;
}

/** Time that jumps from one timer to the next. */
export class VirtualClock extends RootClock {
  readonly isVirtual = true;
  readonly wallOriginMs = WALL_ORIGIN_MS;
  private nowMs = 0;
  private holds = 0;
  private tracked = 0;
  private resume: (() => void) | undefined = undefined;
  private turn: Turn | undefined = undefined;

  now(): number {
    return this.nowMs;
  }

  hold(): () => void {
    let held = true;
    this.holds++;
    return () => {
      if (held && --this.holds === 0) this.resume?.();
      held = false;
    };
  }

  skipTo(timeMs: number): void {
    this.nowMs = Math.max(this.nowMs, timeMs);
  }

  tryAdvanceTo(timeMs: number): boolean {
    const { turn } = this;
    const isNext = timeMs < (this.timers.first?.timeMs ?? Infinity);
    if (!turn || !isNext || timeMs > turn.endMs || this.mustYield(turn)) return false;
    turn.fired++;
    this.skipTo(timeMs);
    return true;
  }

  track(work: Promise<unknown>): void {
    const settled = (): void => void this.tracked--;
    this.tracked++;
    work.then(settled, settled);
  }

  /** Runs the timers of the next `durationMs`, and leaves the clock at the end of it. */
  async advance(durationMs: number): Promise<void> {
    const endMs = this.nowMs + durationMs;
    await this.runTimers(endMs, () => false);
    this.skipTo(endMs);
  }

  /** Runs timers until `done` says so, or none is left. */
  async runUntil(done: () => boolean): Promise<void> {
    await this.runTimers(Number.MAX_VALUE, done);
  }

  protected onFirstChanged(): void {}

  private async runTimers(endMs: number, done: () => boolean): Promise<void> {
    do {
      while (this.holds > 0) await new Promise<void>((resolve) => (this.resume = resolve));
      await nextTurn();
    } while (!done() && this.runTurn({ endMs, done, fired: 0 }));
  }

  /** Says whether there may be more to do once promises have had their turn. */
  private runTurn(turn: Turn): boolean {
    this.turn = turn;
    try {
      while (!this.mustYield(turn)) {
        const next = this.timers.first;
        if (!next || next.timeMs > turn.endMs) return turn.fired > 0;
        turn.fired++;
        this.skipTo(next.timeMs);
        next.fire();
      }
      return true;
    } finally {
      this.turn = undefined;
    }
  }

  private mustYield({ fired, done }: Turn): boolean {
    return fired >= TIMERS_PER_TURN || this.holds > 0 || (fired > 0 && this.tracked > 0) || done();
  }
}
