// A measured figure has an age. This is the one place that decides when it is too old to show.
import type { StreamStatus } from './stream.js';

const LEAST_LIFE_MS = 2000;
export const MOST_LIFE_MS = 30_000;
/** RTCP intervals are drawn from 0.5 to 1.5 times their mean, so one may be three times the last. */
const SPACINGS = 3;

/** What is measured on the path or at the far end, and so is unknown once news from there has stopped. */
const PERISHABLE = [
  'lossFraction',
  'residualLossFraction',
  'latencySpentMs',
  'ceFraction',
  'rttMs',
  'reportedRttMs',
  'jitterMs',
  'queueDelayMs',
] as const satisfies readonly (keyof StreamStatus)[];

export type Age = Pick<StreamStatus, 'ageMs' | 'isStale'>;

/** For a stream's row: the age of figures that were measured at `measuredMs`. */
export function ageOf(measuredMs: number, nowMs: number, lifeMs = LEAST_LIFE_MS): Age {
  const ageMs = Math.max(0, Math.round(nowMs - measuredMs));
  return { ageMs, isStale: ageMs > lifeMs };
}

/** Follows how often reports come, so that figures from slow ones last longer than those from fast ones. */
export class Freshness {
  private measuredMs = -Infinity;
  private spacingMs = 0;
  private lifeMs = LEAST_LIFE_MS;

  /** @param spacingMs How far apart reports are taken to be, until two have come. */
  constructor(spacingMs = 0) {
    this.spacingMs = spacingMs;
  }

  renew(nowMs: number): void {
    const earlierMs = this.spacingMs;
    // An outage is no sign that reports have become that rare.
    if (this.measuredMs > -Infinity) this.spacingMs = Math.min(nowMs - this.measuredMs, this.lifeMs);
    const lifeMs = SPACINGS * Math.max(earlierMs, this.spacingMs);
    this.lifeMs = Math.min(MOST_LIFE_MS, Math.max(LEAST_LIFE_MS, lifeMs));
    this.measuredMs = nowMs;
  }

  /** A report has come with nothing new in it, so there is no use in waiting for one. */
  noNews(): void {
    this.lifeMs = LEAST_LIFE_MS;
  }

  /** Empty until something has been measured. */
  age(nowMs: number): Age {
    return this.measuredMs === -Infinity ? {} : ageOf(this.measuredMs, nowMs, this.lifeMs);
  }
}

/** A merged row as every reader gets it: with no figure that is too old. */
export function withoutStaleFigures<Row extends StreamStatus>(row: Row): Row {
  if (!row.isStale) return row;
  const kept = { ...row };
  for (const field of PERISHABLE) delete kept[field];
  return kept;
}
