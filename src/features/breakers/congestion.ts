import type { CongestionFigures, Finding } from './findings.js';
import type { BreakerSettings, TcpEquation, Variables } from './settings.js';
import { addTo, emptySpan, packetsPerSecond, type Span, SpanHistory } from './spans.js';
import type { ReportInterval } from './stream-meter.js';
import { tcpBitsPerSecond } from './tcp-throughput.js';

/**
 * Congestion persists if the newest slice of time is over the bound, and so many of the last five are. One outage
 * falls in one slice, and one burst of loss in two, however high they raise the mean.
 */
const SLICES = 5;
const SLICES_OVER = 3;
/** A steady source's rate stays above this share of its mean, even between keyframes. */
const SLOWED_SHARE = 0.7;

/** Loss strays above its mean, so a sender should keep to this share of 10 X. */
export const SAFE_SHARE = 0.85;

/** CB_INTERVAL, in reports. */
export function cbInterval(settings: BreakerSettings, { tfMs, trMs, tdrMs }: Variables): number {
  const reportMs = Math.max(settings.trrIntervalMs, tdrMs);
  // Each term is divided by Tdr on its own, so that 3 Tdr / Tdr is exactly 3.
  const toAdapt = Math.max((10 * settings.frameGroup * tfMs) / reportMs, (10 * trMs) / reportMs, 3);
  const atMost = Math.max(15_000 / reportMs, 3 * (settings.maxReportIntervalMs / reportMs));
  return Math.ceil(Math.min(toAdapt, atMost));
}

export function compareWithTcp(
  equation: TcpEquation,
  measured: Omit<CongestionFigures, 'rule' | 'tcpBitsPerSecond'>,
): CongestionFigures {
  const { sentBitsPerSecond, lossFraction, rttMs, packetBytes } = measured;
  const x = tcpBitsPerSecond(equation, packetBytes, rttMs, lossFraction);
  return { rule: 'congestion', sentBitsPerSecond, lossFraction, rttMs, packetBytes, tcpBitsPerSecond: x };
}

/** The sending rate over 10 X. More than 1 is too fast. */
export function excess(figures: CongestionFigures): number {
  return figures.sentBitsPerSecond / (10 * figures.tcpBitsPerSecond);
}

/** Section 4.3. */
export class Congestion {
  level = 0;
  /** The most that the stream can send and stay clear of this rule. It outlasts `clear`, until there is news. */
  ceilingBitsPerSecond = Infinity;
  private readonly history = new SpanHistory();
  /** Reports that showed nothing new. The loss of their time comes with the next one that does. */
  private waiting: Span | undefined = undefined;
  private reportsNeeded: number | undefined = undefined;
  /** The rate at which a trip was last put off. */
  private waitedAtPacketsPerSecond = Infinity;

  constructor(private readonly settings: BreakerSettings) {}

  clear(): void {
    this.level = 0;
    this.history.clear();
    this.waiting = undefined;
  }

  judge(interval: ReportInterval, variables: Variables): Finding | undefined {
    const { history, settings } = this;
    const slowestMs = Math.max(variables.tdrMs, variables.trMs);
    const paused = interval.longestPauseMs > slowestMs;
    if (paused) this.clear();
    else if (interval.first || interval.coverage === 'baseline') this.waiting = undefined;
    else this.record(interval);

    // CB_INTERVAL is recalculated after the check, so each report is judged by the value before it.
    const next = cbInterval(settings, variables);
    const size = { reports: this.reportsNeeded ?? next, durationMs: settings.minWindowMs };
    this.reportsNeeded = next;
    this.level = 0;
    const [window] = history.cut(size, 1);
    if (paused || window === undefined) return undefined;
    const slice = { reports: Math.floor(size.reports / 3), durationMs: size.durationMs / 3 };
    const slices = history.cut(slice, SLICES);
    // Twice the window, since CB_INTERVAL grows with the round trip.
    history.keep(Math.max(2 * window.reports, slices.reduce(addTo, emptySpan()).reports));
    const hasLoss = window.lossMs > 0;
    this.ceilingBitsPerSecond = hasLoss ? this.ceilingOf(window, slices, variables) : Infinity;
    // The minimum sending rate: below it, the fraction lost is too coarse to trust.
    if (window.durationMs === 0 || window.sentPackets < window.durationMs / slowestMs) return undefined;

    const figures = this.figuresOf(window, variables);
    const filled = Math.min(1, window.reports / size.reports, window.durationMs / size.durationMs);
    const over = Math.min(
      excess(figures),
      settings.literalCongestion || !hasLoss ? Infinity : this.persistence(slices, variables),
    );
    this.level = Math.min(1, over) * filled;
    if (over <= 1) this.waitedAtPacketsPerSecond = Infinity;
    if (filled < 1 || over <= 1 || interval.coverage !== 'progress') return undefined;
    if (this.waitsForSlowerRate(interval, window)) return undefined;
    return { ...figures, tripped: true, intervalMs: window.durationMs };
  }

  private record({ coverage, durationMs, congestionFraction, sentPackets, sentBytes }: ReportInterval): void {
    const span = addTo(this.waiting ?? emptySpan(), {
      reports: 1,
      durationMs,
      lossMs: 0,
      sentPackets,
      sentBytes,
    });
    this.waiting = coverage === 'stale' && !this.settings.literalCongestion ? span : undefined;
    if (this.waiting) return;
    span.lossMs = congestionFraction * span.durationMs;
    this.history.add(span);
  }

  /** A sender that is still slowing down, as by changing rendition, is given one more report for each step. */
  private waitsForSlowerRate({ closingPacketsPerSecond = Infinity }: ReportInterval, window: Span): boolean {
    const former = Math.max(packetsPerSecond(window), packetsPerSecond(this.history.newest));
    const hasSlowed =
      closingPacketsPerSecond < SLOWED_SHARE * Math.min(former, this.waitedAtPacketsPerSecond);
    if (!hasSlowed || this.settings.literalCongestion) return false;
    this.waitedAtPacketsPerSecond = closingPacketsPerSecond;
    return true;
  }

  /** A sender that has just slowed down is judged by its new rate. */
  private figuresOf(window: Span, { trMs, sBytes }: Variables): CongestionFigures {
    const { newest } = this.history;
    const slower = packetsPerSecond(newest) < packetsPerSecond(window) ? newest : window;
    // The rate and the size must be of the same packets, or a still picture would shrink X under the old rate.
    return this.compare(window, slower, trMs, this.settings.literalCongestion ? sBytes : undefined);
  }

  /** The smoothed round trip remembers a queue long after it has drained, so a lower sample takes its place. */
  private persistence(slices: readonly Span[], { trMs, latestRttMs = trMs }: Variables): number {
    const levels = slices.map((slice) => excess(this.compare(slice, slice, Math.min(trMs, latestRttMs))));
    return Math.min(levels[0], levels.toSorted((a, b) => b - a)[SLICES_OVER - 1] ?? 0);
  }

  /** It acts one slice before the rule would, and likewise not on one outage. A lone slice counts for less. */
  private ceilingOf(window: Span, slices: readonly Span[], { trMs, latestRttMs = trMs }: Variables): number {
    const at = (loss: Span): number =>
      this.compare(loss, window, Math.min(trMs, latestRttMs)).tcpBitsPerSecond;
    const [lowest, next = lowest / SAFE_SHARE] = slices.map(at).sort((a, b) => a - b);
    return 10 * SAFE_SHARE * Math.max(at(window), next);
  }

  private compare(loss: Span, rate: Span, rttMs: number, packetBytes?: number): CongestionFigures {
    const meanBytes = rate.sentBytes / Math.max(1, rate.sentPackets);
    return compareWithTcp(this.settings.equation, {
      sentBitsPerSecond: 8 * meanBytes * packetsPerSecond(rate),
      lossFraction: loss.lossMs > 0 ? loss.lossMs / loss.durationMs : 0,
      rttMs,
      packetBytes: packetBytes ?? Math.max(1, meanBytes),
    });
  }
}
