// A few recent figures for people to look at, from one stream's packet results.
import { FadingMinimum } from '../../media/fading-minimum.js';
import { type Age, Freshness, MOST_LIFE_MS } from '../../media/freshness.js';
import { Ecn } from '../../wire/ecn.js';
import type { PacketFate } from './send-log.js';

/** The time constant of the loss and CE shares. */
const MEMORY_MS = 2000;
/** The least delay is taken over one to two of these, so that clock drift and a new route are followed. */
const BASE_PERIOD_MS = 120_000;
const RTT_GAIN = 1 / 4;

export interface PathFigures extends Age {
  readonly rttMs?: number;
  readonly lossFraction?: number;
  readonly ceFraction?: number;
  readonly queueDelayMs?: number;
}

export class PathSummary {
  private packets = 0;
  private lost = 0;
  private marked = 0;
  private updatedMs = 0;
  /** NaN until they are known. */
  private rttMs = NaN;
  private queueDelayMs = NaN;
  private readonly leastDelayMs = new FadingMinimum();
  private readonly freshness = new Freshness();

  add(results: readonly PacketFate<unknown>[], rttMs: number | undefined, nowMs: number): void {
    const weight = Math.exp(Math.min(0, this.updatedMs - nowMs) / MEMORY_MS);
    this.updatedMs = nowMs;
    this.packets = this.packets * weight + results.length;
    this.lost *= weight;
    this.marked *= weight;
    let leastMs = Infinity;
    for (const { received, ecn, delayMs } of results) {
      if (!received) this.lost++;
      if (ecn === Ecn.ce) this.marked++;
      if (delayMs !== undefined && delayMs < leastMs) leastMs = delayMs;
    }
    if (results.some(({ received }) => received)) this.freshness.renew(nowMs);
    if (leastMs < Infinity) this.addDelay(leastMs, nowMs);
    if (rttMs === undefined) return;
    this.rttMs = RTT_GAIN * rttMs + (1 - RTT_GAIN) * (Number.isNaN(this.rttMs) ? rttMs : this.rttMs);
  }

  /** Holds only the figures that are known. */
  figures(nowMs: number): PathFigures {
    const { packets, rttMs, queueDelayMs } = this;
    const age = this.freshness.age(nowMs);
    // Feedback that stays away for good leaves the row to RTCP reports, which may still come.
    if ((age.ageMs ?? 0) > MOST_LIFE_MS) return {};
    return {
      ...age,
      ...(packets > 0 && { lossFraction: this.lost / packets, ceFraction: this.marked / packets }),
      ...(!Number.isNaN(rttMs) && { rttMs }),
      ...(!Number.isNaN(queueDelayMs) && { queueDelayMs }),
    };
  }

  private addDelay(delayMs: number, nowMs: number): void {
    this.leastDelayMs.ageEvery(BASE_PERIOD_MS, nowMs);
    this.leastDelayMs.add(delayMs);
    this.queueDelayMs = delayMs - this.leastDelayMs.value;
  }
}
