import { everyAbout } from '../core/clock/about.js';
import type { Clock, Timer } from '../core/clock/clock.js';

const TICK_MS = 200;
const STALL_MS = 1000;

/** An element's one timer. By its lateness it also tells when the whole process has stood still. */
export class StallWatch {
  private timer: Timer | undefined = undefined;
  private aliveMs = 0;

  /** @param onTick Says whether to go on ticking. */
  constructor(
    private readonly clock: Clock,
    private readonly onStall: (stallMs: number, nowMs: number) => void,
    private readonly onTick: (nowMs: number) => boolean,
    private readonly leastMs = STALL_MS,
  ) {}

  start(): void {
    if (this.timer) return;
    this.aliveMs = this.clock.now();
    this.timer = everyAbout(this.clock, TICK_MS, () => {
      const nowMs = this.clock.now();
      this.check(nowMs);
      if (this.onTick(nowMs)) return;
      this.timer?.cancel();
      this.timer = undefined;
    });
  }

  /** Call before judging anything: after a stall, packets may come before the overdue timer does. */
  check(nowMs: number): void {
    const lateMs = nowMs - this.aliveMs - TICK_MS;
    this.aliveMs = Math.max(this.aliveMs, nowMs);
    if (this.timer && lateMs > this.leastMs) this.onStall(lateMs, nowMs);
  }
}
