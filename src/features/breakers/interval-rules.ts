import { compareWithTcp, excess } from './congestion.js';
import type { CongestionFigures, Finding } from './findings.js';
import { IntervalMerger } from './merged-interval.js';
import type { BreakerSettings, Variables } from './settings.js';
import type { ReportInterval } from './stream-meter.js';
import { FORGET_AFTER_PAUSE_MS, Usability } from './usability.js';
import { WarningWindow } from './warning-window.js';

/** The paper's congestion rule (its section II). */
const CONSECUTIVE_WARNINGS = 3;

/** The paper's Figure 1: warnings of congestion and of poor usability, interval by interval. */
export class IntervalRules {
  /** The rate over the last interval that was judged. NaN before the first. */
  sentBitsPerSecond = NaN;
  private congested = false;
  /** The highest rate at which a usability warning in the window was drawn. */
  private warnedBitsPerSecond = 0;
  private hasForgiven = false;
  private readonly merger = new IntervalMerger();
  private readonly consecutive = new WarningWindow();
  private readonly usability: Usability;

  constructor(private readonly settings: BreakerSettings) {
    this.usability = new Usability(settings);
  }

  get warning(): boolean {
    return this.congested || this.usability.level > 0;
  }

  get usabilityLevel(): number {
    return this.usability.level;
  }

  get congestionLevel(): number {
    return this.consecutive.warnings / CONSECUTIVE_WARNINGS;
  }

  clear(): void {
    this.congested = false;
    this.merger.clear();
    this.consecutive.clear();
    this.usability.clear();
  }

  /** Gives nothing until the reports are enough to judge, and an empty list for a good interval. */
  judge(interval: ReportInterval, variables: Variables): Finding[] | undefined {
    if (interval.longestPauseMs > FORGET_AFTER_PAUSE_MS) this.clear();
    const merged = interval.coverage === 'baseline' ? undefined : this.merger.add(interval);
    if (merged === undefined) return undefined;
    const { congestionRule, equation, usability } = this.settings;
    const { durationMs, lossFraction, unsentFraction, rttMs, sentBitsPerSecond } = merged;
    this.sentBitsPerSecond = sentBitsPerSecond;
    const figures = compareWithTcp(equation, {
      sentBitsPerSecond,
      lossFraction: merged.congestionFraction,
      rttMs: rttMs ?? variables.trMs,
      packetBytes: this.settings.literalCongestion ? variables.sBytes : merged.packetBytes,
    });
    this.congested = excess(figures) > 1;

    const quality = { durationMs, lossFraction, unsentFraction, delayMs: rttMs };
    const shares = this.congested && congestionRule === 'shared-window';
    this.forgiveHigherRate(sentBitsPerSecond);
    const poor = this.usability.judge(quality, shares || (usability && this.usability.isPoor(quality)));
    if (poor) this.warnedBitsPerSecond = Math.max(this.warnedBitsPerSecond, sentBitsPerSecond);
    const congestion = this.judgeCongestion(figures, durationMs);
    if (shares && poor) return [{ ...figures, tripped: poor.tripped, intervalMs: poor.intervalMs }];
    return [congestion, poor].filter((finding) => finding !== undefined);
  }

  /** A sender that has halved its rate starts afresh, but only once until its window is clean. */
  private forgiveHigherRate(sentBitsPerSecond: number): void {
    if (this.usability.level === 0) [this.warnedBitsPerSecond, this.hasForgiven] = [0, false];
    if (this.hasForgiven || sentBitsPerSecond >= this.warnedBitsPerSecond / 2) return;
    this.hasForgiven = true;
    this.usability.clear();
  }

  private judgeCongestion(figures: CongestionFigures, durationMs: number): Finding | undefined {
    const { consecutive } = this;
    if (this.congested) consecutive.add(true, durationMs, CONSECUTIVE_WARNINGS);
    else consecutive.clear();
    if (!this.congested) return undefined;
    const tripped = this.settings.congestionRule === 'consecutive' && this.congestionLevel === 1;
    return { ...figures, tripped, intervalMs: tripped ? consecutive.spanMs : durationMs };
  }
}
