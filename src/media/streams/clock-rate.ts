// Infers an RTP clock rate. At the right rate, arrival time less timestamp stays level; at any other it
// drifts. Only the least delayed packet of each window is kept, which sees through bursts and B-frames.
import { timestampDelta } from '../../wire/serial.js';
import { Rows } from '../rows.js';

/** The columns of a point. */
const [TIME_MS, TICKS] = [0, 1];

/** 88200 is left out: a slowly filling queue makes video look like it. */
const CANDIDATES = [
  1000, 8000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 90_000, 96_000, 192_000,
];
const MAX_TICKS_PER_MS = 200;
const MAX_DRIFT = 0.014;
const FIRST_WINDOW_MS = 250;
const LONGEST_WINDOW_MS = 2000;
const MIN_POINTS = 6;
const MAX_POINTS = 16;
const MIN_SPAN_MS = 1000;
const CORRECTION_SPAN_MS = 10_000;
/** Once a rate has held this long, a change within a quarter is put down to a queue filling or draining. */
const SETTLED_SPAN_MS = 20_000;
const QUEUE_DRIFT = 0.25;
/** Across a longer pause or timestamp jump, the source may have restarted or stopped its clock. */
const MAX_STEP_MS = 10_000;

const keys = new Float64Array(MAX_POINTS);
const timesMs = new Float64Array(MAX_POINTS);

/** Adds to the `count` sorted `keys`. With thousands of streams, `sort` and its arrays would cost more than their packets. */
function sortIn(count: number, key: number, timeMs: number): void {
  let at = count;
  for (; at > 0 && keys[at - 1] > key; at--) {
    keys[at] = keys[at - 1];
    timesMs[at] = timesMs[at - 1];
  }
  keys[at] = key;
  timesMs[at] = timeMs;
}

/** In ticks a millisecond, between points half the history apart. */
function medianSlope(points: Rows): number {
  const lag = Math.ceil(points.length / 2);
  const count = points.length - lag;
  for (let i = 0; i < count; i++) {
    const ticks = points.get(i + lag, TICKS) - points.get(i, TICKS);
    sortIn(i, ticks / (points.get(i + lag, TIME_MS) - points.get(i, TIME_MS)), 0);
  }
  return keys[count >> 1];
}

function nearestCandidate(rate: number): number {
  return CANDIDATES.reduce((best, next) => (Math.abs(next - rate) < Math.abs(best - rate) ? next : best));
}

/** Whether three quarters of the points, over at least `minSpanMs`, lie level at this rate. */
function isLevel(points: Rows, rate: number, minSpanMs: number): boolean {
  for (let i = 0; i < points.length; i++) {
    const timeMs = points.get(i, TIME_MS);
    sortIn(i, timeMs - (points.get(i, TICKS) * 1000) / rate, timeMs);
  }
  const kept = Math.ceil(0.75 * points.length);
  for (let first = 0; first + kept <= points.length; first++) {
    let earliestMs = Infinity;
    let latestMs = -Infinity;
    for (let i = first; i < first + kept; i++) {
      earliestMs = Math.min(earliestMs, timesMs[i]);
      latestMs = Math.max(latestMs, timesMs[i]);
    }
    const spanMs = latestMs - earliestMs;
    const spreadMs = keys[first + kept - 1] - keys[first];
    if (spanMs >= minSpanMs && spreadMs <= MAX_DRIFT * spanMs) return true;
  }
  return false;
}

export class ClockRateEstimator {
  /** Ticks a second. Unset until it is sure, and changed only on longer evidence. */
  clockRate: number | undefined = undefined;
  private settled = false;
  private readonly points = new Rows(2);
  private windowMs = FIRST_WINDOW_MS;
  private windowEndMs = -Infinity;
  private lastMs = -Infinity;
  /** Signed, which V8 stores in place. */
  private lastTimestamp = 0;
  private ticks = 0;
  private ticksPerMs = 0;
  private bestMs = 0;
  private bestTicks = 0;

  add(timestamp: number, timeMs: number): void {
    const step = timestampDelta(timestamp, this.lastTimestamp);
    const broken = timeMs - this.lastMs > MAX_STEP_MS || Math.abs(step) > MAX_TICKS_PER_MS * MAX_STEP_MS;
    this.lastTimestamp = timestamp | 0;
    this.lastMs = timeMs;
    this.ticks += step;
    if (broken) {
      this.settled = false;
      this.points.clear();
      this.windowMs = FIRST_WINDOW_MS;
    } else if (timeMs >= this.windowEndMs) {
      this.addPoint(this.bestMs, this.bestTicks);
    } else if (this.ticks - this.bestTicks <= this.ticksPerMs * (timeMs - this.bestMs)) {
      return;
    }
    if (broken || timeMs >= this.windowEndMs) this.windowEndMs = timeMs + this.windowMs;
    this.bestMs = timeMs;
    this.bestTicks = this.ticks;
  }

  private addPoint(timeMs: number, ticks: number): void {
    if (this.points.length === MAX_POINTS) this.makeRoom();
    this.points.set(this.points.push(timeMs), TICKS, ticks);
    if (this.points.length < 2) return;
    this.ticksPerMs = medianSlope(this.points);
    if (this.points.length >= MIN_POINTS) this.consider(nearestCandidate(1000 * this.ticksPerMs));
  }

  private consider(rate: number): void {
    const { points, clockRate } = this;
    if (clockRate === undefined) {
      if (isLevel(points, rate, MIN_SPAN_MS)) this.clockRate = rate;
    } else if (rate === clockRate) {
      this.settled ||= this.windowMs >= LONGEST_WINDOW_MS && isLevel(points, rate, SETTLED_SPAN_MS);
    } else if (!this.settled || Math.abs(rate / clockRate - 1) > QUEUE_DRIFT) {
      if (isLevel(points, rate, CORRECTION_SPAN_MS)) [this.clockRate, this.settled] = [rate, false];
    }
  }

  /** The history first grows coarser, and then slides. */
  private makeRoom(): void {
    if (this.windowMs >= LONGEST_WINDOW_MS) return this.points.forget(1);
    this.windowMs *= 2;
    this.points.thin();
  }
}
