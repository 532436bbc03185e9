// The four summary statistics of one flow: draft-00 section 3.1 and RFC 8382 section 3.2.
import { withDefaults } from '../../media/defaults.js';
import type { SbdSummary, SummaryMethod } from '../../wire/sbd-summary.js';
import { IntervalWindow } from './interval-window.js';
import { CLOCK_STEP_MS } from './limits.js';
import {
  BASE_INTERVAL_MS,
  DEFAULT_ENHANCEMENTS,
  PARAMETERS,
  type SbdEnhancements,
  type SbdParameters,
} from './parameters.js';

export interface StatisticsOptions extends Partial<SbdEnhancements> {
  readonly method: SummaryMethod;
  /** T. */
  readonly intervalMs?: number;
}

/** What is summed over one interval T. */
class Interval {
  packets = 0;
  lost = 0;
  samples = 0;
  sumMs = 0;
  maxMs = -Infinity;
  skewBase = 0;
  varBaseMs = 0;
}

export class SummaryStatistics {
  /** As of the last whole interval. Unset until the method allows a decision. */
  summary: SbdSummary | undefined = undefined;

  private readonly options: Required<StatisticsOptions>;
  private readonly parameters: SbdParameters;
  private readonly means: IntervalWindow;
  private readonly skews: IntervalWindow;
  private readonly variabilities: IntervalWindow;
  private readonly crossings: IntervalWindow;
  private readonly losses: IntervalWindow;

  private interval = new Interval();
  private index = NaN;
  private closed = 0;
  /** Delays are kept less this, so that a large clock offset costs no precision. */
  private offsetMs = NaN;
  /** mean_delay, and the last E_T(OWD). Neither includes the current interval. */
  private meanDelayMs = NaN;
  private previousMeanMs = NaN;
  /** The side of mean_delay on which the last significant excursion lay. */
  private side = 0;
  private bottlenecked = false;

  constructor(options: StatisticsOptions) {
    this.options = withDefaults({ ...DEFAULT_ENHANCEMENTS, intervalMs: BASE_INTERVAL_MS }, options);
    const { N, M } = (this.parameters = PARAMETERS[options.method]);
    this.means = new IntervalWindow(N);
    this.skews = new IntervalWindow(M);
    this.variabilities = new IntervalWindow(M);
    this.crossings = new IntervalWindow(N);
    this.losses = new IntervalWindow(N);
  }

  /** Counts a packet. One that was received may still have no known delay. */
  add(timeMs: number, received: boolean, delayMs?: number): void {
    this.advance(Math.floor(timeMs / this.options.intervalMs));
    this.interval.packets++;
    if (!received) this.interval.lost++;
    else if (delayMs !== undefined) this.sample(delayMs);
  }

  private sample(delayMs: number): void {
    if (Number.isNaN(this.offsetMs)) this.offsetMs = delayMs;
    const stepMs = delayMs - this.offsetMs - (this.previousMeanMs || 0);
    if (Math.abs(stepMs) > CLOCK_STEP_MS) this.offsetMs += stepMs;
    const owdMs = delayMs - this.offsetMs;
    const { interval } = this;
    interval.samples++;
    interval.sumMs += owdMs;
    interval.maxMs = Math.max(interval.maxMs, owdMs);
    interval.varBaseMs += Math.abs(owdMs - this.previousMeanMs);
    if (owdMs < this.meanDelayMs) interval.skewBase++;
    if (owdMs > this.meanDelayMs) interval.skewBase--;
  }

  /** A result that comes after its interval has closed counts in the current one. */
  private advance(index: number): void {
    if (index <= this.index) return;
    // N empty intervals clear every window, so a longer silence needs no more work.
    const ended = Math.min(index - this.index, this.parameters.N + 1);
    for (let count = 0; count < ended; count++) this.close();
    this.index = index;
  }

  private close(): void {
    const { packets, lost, samples, sumMs } = this.interval;
    const meanMs = sumMs / samples;
    this.losses.push(lost, packets);
    const lossFraction = this.losses.mean() || 0;
    const skew = this.estimateSkew();
    this.bottlenecked = this.isBottlenecked(skew, lossFraction);
    const valid = samples > 0 && (this.bottlenecked || !this.options.noiseRemoval);
    const variabilityMs = this.estimateVariability(meanMs, valid);
    const frequency = this.estimateFrequency(meanMs, variabilityMs, valid);
    this.updateMeanDelay(meanMs);
    this.interval = new Interval();
    if (++this.closed < this.parameters.firstDecision) return;
    const { options, bottlenecked } = this;
    this.summary = {
      method: options.method,
      skew: skew || 0,
      variabilityMs,
      frequency,
      lossFraction,
      bottlenecked,
    };
  }

  /** The first grouping step: draft-00 section 3.2.1, RFC 8382 section 3.3.1. */
  private isBottlenecked(skew: number, lossFraction: number): boolean {
    const { c_s, c_h, p_l } = this.parameters;
    return skew < c_s || (skew < c_h && this.bottlenecked) || lossFraction > p_l;
  }

  /** Draft-00 sections 3.1.2 and 3.3.3, RFC 8382 section 3.2.2. */
  private estimateSkew(): number {
    const { skewBase, samples } = this.interval;
    if (samples === 0 || Number.isNaN(this.meanDelayMs)) this.skews.push(0, 0);
    else if (this.options.unbiasedSkew || this.options.method === 'rfc8382')
      this.skews.push(skewBase, samples);
    else this.skews.push(skewBase / samples, 1);
    return this.average(this.skews);
  }

  /** PDV in draft-00 section 3.1.3; the mean absolute deviation in RFC 8382 section 3.2.3. */
  private estimateVariability(meanMs: number, valid: boolean): number {
    const { maxMs, varBaseMs, samples } = this.interval;
    if (valid && this.options.method === 'draft-00') this.variabilities.push(Math.max(maxMs - meanMs, 0), 1);
    else if (valid && !Number.isNaN(varBaseMs)) this.variabilities.push(varBaseMs, samples);
    else this.variabilities.push(0, 0);
    return this.average(this.variabilities) || 0;
  }

  /** Draft-00 section 3.1.4, RFC 8382 section 3.2.4. */
  private estimateFrequency(meanMs: number, variabilityMs: number, valid: boolean): number {
    const excursionMs = meanMs - this.meanDelayMs;
    const significant = Math.abs(excursionMs) > this.parameters.p_v * variabilityMs;
    const side = significant ? Math.sign(excursionMs) : this.side;
    this.crossings.push(valid && side * this.side < 0 ? 1 : 0, 1);
    this.side = side;
    return (this.crossings.mean() * Math.min(this.closed + 1, this.parameters.N)) / this.parameters.N;
  }

  /** Draft-00 sections 3.1.1 and 3.3.2, RFC 8382 section 3.2.1. */
  private updateMeanDelay(meanMs: number): void {
    const { N, M } = this.parameters;
    if (Number.isNaN(meanMs)) this.means.push(0, 0);
    else this.means.push((this.previousMeanMs = meanMs), 1);
    this.meanDelayMs = this.means.mean(0, M);
    if (!this.options.driftCorrection || this.closed + 1 < N) return;
    const driftMs = (this.means.mean(0, N / 2) - this.means.mean(N / 2, N)) / (N / 2);
    this.meanDelayMs += (driftMs || 0) * (M / 2 + 0.5);
  }

  private average(window: IntervalWindow): number {
    return this.options.weightedWindows ? window.weightedMean(this.parameters.F) : window.mean();
  }
}
