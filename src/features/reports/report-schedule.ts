// When a receiver sends its regular reports to one peer.
import {
  HEADER_OVERHEAD_BYTES,
  MINIMUM_INTERVAL_MS,
  reconsideredIntervalMs,
  reducedMinimumMs,
} from './interval.js';

/** The reduced minimum would otherwise give a thousand reports a second at 360 Mbit/s. */
const SHORTEST_MINIMUM_MS = 50;

export interface ScheduleOptions {
  /** RFC 3550 section 6.2, with the received rate as the session bandwidth. */
  readonly reducedMinimum: boolean;
  /** T_rr_interval of RFC 4585, which takes the place of Tmin. */
  readonly trrIntervalMs: number | undefined;
  /** Td for a given Tmin, where an RTCP bandwidth has been agreed. */
  readonly deterministicMs?: (minimumMs: number) => number;
}

export class ReportSchedule {
  private bytes = 0;
  private sinceMs: number | undefined = undefined;

  constructor(
    private readonly options: ScheduleOptions,
    private readonly random: () => number,
  ) {}

  countMedia(bytes: number): void {
    this.bytes += bytes + HEADER_OVERHEAD_BYTES;
  }

  /** The time of the next report. Call it on first hearing the peer, and after each report. */
  next(nowMs: number): number {
    const { trrIntervalMs, deterministicMs = (minimumMs) => minimumMs } = this.options;
    const scale = this.sinceMs === undefined ? 1 / 2 : 1;
    const minimumMs = trrIntervalMs === undefined ? scale * this.minimumMs(nowMs) : 0;
    this.sinceMs = nowMs;
    this.bytes = 0;
    const calculatedMs = reconsideredIntervalMs(deterministicMs(minimumMs), this.random);
    // T_rr_current_interval (RFC 4585 section 3.5.3).
    return nowMs + Math.max(calculatedMs, scale * (trrIntervalMs ?? 0) * (0.5 + this.random()));
  }

  private minimumMs(nowMs: number): number {
    if (!this.options.reducedMinimum || this.sinceMs === undefined) return MINIMUM_INTERVAL_MS;
    return Math.max(SHORTEST_MINIMUM_MS, reducedMinimumMs((this.bytes * 8000) / (nowMs - this.sinceMs)));
  }
}
