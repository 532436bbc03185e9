// Knocks on a dead path with empty retransmissions. They cost so little that its return is heard of at once.
import type { Clock } from '../../../core/clock/clock.js';
import { Alarm } from '../../../media/alarm.js';

const INTERVAL_MS = 50;
/** Knocks are 1% of this. A slower stream may also have left its far end too little credit to answer them with. */
const LEAST_MEDIA_BITS_PER_SECOND = 320_000;
/** After this long the probes of `path-gate` are enough. */
const LASTS_MS = 30_000;

export class Knocker {
  private readonly alarm: Alarm;
  private untilMs = -Infinity;

  /** `knock` says whether it could. */
  constructor(
    private readonly clock: Clock,
    knock: () => boolean,
  ) {
    this.alarm = new Alarm(clock, () => {
      if (clock.now() < this.untilMs && knock()) this.alarm.set(clock.now() + INTERVAL_MS);
    });
  }

  start(mediaBitsPerSecond: number): void {
    if (mediaBitsPerSecond < LEAST_MEDIA_BITS_PER_SECOND) return;
    this.untilMs = this.clock.now() + LASTS_MS;
    this.alarm.set(this.clock.now());
  }

  stop(): void {
    this.alarm.set(Infinity);
  }
}
