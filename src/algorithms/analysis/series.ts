// A stream's figures over time, in a bounded number of points: the longer it lasts, the wider they get.
import { rounded } from './spread.js';

const MAX_POINTS = 400;
const FIRST_STEP_MS = 250;

/** What is summed for each point. A mean has its count in the column after its sum. */
export const Column = {
  bytes: 0,
  packets: 1,
  lost: 2,
  marked: 3,
  jitterMs: 4,
  rttMs: 6,
  queueDelayMs: 8,
  reportedLoss: 10,
  feedbackLoss: 12,
  feedbackMarks: 14,
} as const;
const COLUMNS = 16;

type Values = (number | null)[];

export interface SeriesSummary {
  /** Seconds, at the middle of each point. */
  readonly time: number[];
  readonly bitsPerSecond: Values;
  /** What the receiver reported or, without reports, what is missing from the capture. Likewise the marks. */
  readonly lossFraction: Values;
  readonly ceFraction: Values;
  readonly jitterMs: Values;
  readonly rttMs: Values;
  readonly queueDelayMs: Values;
}

export class Series {
  private stepMs = FIRST_STEP_MS;
  private sums = new Float32Array(8 * COLUMNS);
  private points = 0;

  constructor(private readonly startMs: number) {}

  add(column: number, timeMs: number, value: number): void {
    const at = this.pointOf(timeMs) * COLUMNS + column;
    this.sums[at] += value;
  }

  addSample(column: number, timeMs: number, value: number): void {
    const at = this.pointOf(timeMs) * COLUMNS + column;
    this.sums[at] += value;
    this.sums[at + 1]++;
  }

  /** @param endMs The stream's last packet, after which it has no rate. */
  summary(endMs: number): SeriesSummary {
    const { stepMs, startMs } = this;
    const rows = Array.from({ length: this.points }, (_, point) =>
      this.sums.subarray(point * COLUMNS, (point + 1) * COLUMNS),
    );
    const ratio = (part: number, whole: number): number | null =>
      whole > 0 ? rounded(Math.max(0, part) / whole, 4) : null;
    const means = (column: number): Values => rows.map((row) => ratio(row[column], row[column + 1]));
    const firstKnown = (...choices: Values[]): Values =>
      choices.find((values) => values.some((value) => value !== null)) ?? choices[0];
    const { bytes, packets, lost, marked } = Column;
    return {
      time: rows.map((_, point) => rounded((startMs + (point + 0.5) * stepMs) / 1000)),
      bitsPerSecond: rows.map((row, point) =>
        startMs + (point + 1) * stepMs <= endMs ? Math.round((8000 * row[bytes]) / stepMs) : null,
      ),
      lossFraction: firstKnown(
        means(Column.feedbackLoss),
        means(Column.reportedLoss),
        rows.map((row) => ratio(row[lost], row[packets] + Math.max(0, row[lost]))),
      ),
      ceFraction: firstKnown(
        means(Column.feedbackMarks),
        rows.map((row) => ratio(row[marked], row[packets])),
      ),
      jitterMs: means(Column.jitterMs),
      rttMs: means(Column.rttMs),
      queueDelayMs: means(Column.queueDelayMs),
    };
  }

  private pointOf(timeMs: number): number {
    const elapsedMs = Math.max(0, timeMs - this.startMs);
    while (elapsedMs >= MAX_POINTS * this.stepMs) this.widen();
    const point = Math.floor(elapsedMs / this.stepMs);
    if (point >= this.points) this.growTo(point + 1);
    return point;
  }

  private growTo(points: number): void {
    this.points = points;
    if (points * COLUMNS <= this.sums.length) return;
    const sums = new Float32Array(Math.min(MAX_POINTS, 2 * points) * COLUMNS);
    sums.set(this.sums);
    this.sums = sums;
  }

  private widen(): void {
    const sums = new Float32Array(this.sums.length);
    for (let at = 0; at < this.points * COLUMNS; at++) {
      sums[Math.floor(at / COLUMNS / 2) * COLUMNS + (at % COLUMNS)] += this.sums[at];
    }
    this.sums = sums;
    this.stepMs *= 2;
    this.points = Math.ceil(this.points / 2);
  }
}
