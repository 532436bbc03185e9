import { known } from '../../media/known.js';
import { Congestion } from './congestion.js';
import type { Finding, Rule } from './findings.js';
import { IntervalRules } from './interval-rules.js';
import { MediaTimeout } from './media-timeout.js';
import { LONGEST_OUTAGE_MS, Outage } from './outage.js';
import type { BreakerSettings, Variables } from './settings.js';
import type { ReportInterval, StreamMeter } from './stream-meter.js';

/** The least time that a receiver is given to notice a stream that goes on after a break. */
const SETTLING_MS = 500;

export interface Verdict {
  readonly findings: readonly Finding[];
  /** It completed an interval that drew no warning. */
  readonly good: boolean;
}

/** The three rules that judge one stream: media timeout, congestion and usability. */
export class StreamRules {
  private readonly mediaTimeout: MediaTimeout;
  private readonly congestion: Congestion;
  private readonly intervals: IntervalRules;
  private settledAtMs = -Infinity;
  private readonly outage = new Outage();

  constructor(
    private readonly settings: BreakerSettings,
    private readonly meter: StreamMeter,
  ) {
    this.mediaTimeout = new MediaTimeout(settings);
    this.congestion = new Congestion(settings);
    this.intervals = new IntervalRules(settings);
  }

  get warning(): boolean {
    return this.mediaTimeout.warning || this.intervals.warning;
  }

  get levels(): Record<Exclude<Rule, 'rtcp-timeout'>, number> {
    const byAverage = this.settings.congestionRule === 'average';
    return {
      'media-timeout': this.mediaTimeout.level,
      congestion: byAverage ? this.congestion.level : this.intervals.congestionLevel,
      usability: this.intervals.usabilityLevel,
    };
  }

  get ceilingBitsPerSecond(): number {
    return this.congestion.ceilingBitsPerSecond;
  }

  /** The rate over the last interval that was judged. */
  get sentBitsPerSecond(): number | undefined {
    return known(this.intervals.sentBitsPerSecond);
  }

  /** Forgets all evidence, and takes loss only from the second report on what is sent from now. */
  restart(nowMs: number): void {
    this.resume(nowMs);
    this.mediaTimeout.cancel(this.meter.variables, this.meter.activity.sendingMs);
  }

  /** The media is paused, and only probes are sent. Their loss is no media timeout. */
  excuseSilence(): void {
    this.mediaTimeout.cancel(this.meter.variables, this.meter.activity.sendingMs);
  }

  /** The same as `restart`, but the media timeout runs on, so that a dead forward path cannot flap for ever. */
  resume(nowMs: number): void {
    this.meter.sequence.restart();
    this.congestion.clear();
    this.intervals.clear();
    this.settledAtMs = nowMs + Math.max(SETTLING_MS, this.meter.roundTrip.smoothedMs ?? 0);
  }

  judge(interval: ReportInterval, timeMs: number): Verdict {
    const { variables, activity } = this.meter;
    const stale = interval.coverage === 'stale';
    if (!stale) this.mediaTimeout.cancel(variables, activity.sendingMs);
    this.outage.read(interval, timeMs);
    const timeout = stale ? this.notReceived(variables, timeMs) : undefined;
    const average = this.congestion.judge(interval, variables);
    const warnings = this.intervals.judge(interval, variables);
    const findings = [timeout, this.settings.congestionRule === 'average' ? average : undefined];
    return {
      findings: [...findings.filter((finding) => finding !== undefined), ...(warnings ?? [])],
      good: warnings?.length === 0,
    };
  }

  /**
   * A whole round of reports left the stream out. One that comes from another SSRC than the usual
   * reporter's may never have meant to cover it, so those must last as long as an RTCP timeout.
   */
  judgeOmission(timeMs: number, byItsReporter: boolean): Finding | undefined {
    const leastSpacingMs = byItsReporter ? 0 : this.settings.maxReportIntervalMs;
    return this.notReceived(this.meter.variables, timeMs, 3 * Math.max(this.meter.spacingMs, leastSpacingMs));
  }

  /** For a report that comes while a media timeout holds the stream. */
  showsOutageEnded(interval: ReportInterval | undefined, { intervalMs }: Finding, timeMs: number): boolean {
    return intervalMs < LONGEST_OUTAGE_MS && this.outage.hasEnded(interval, timeMs);
  }

  private notReceived(variables: Variables, timeMs: number, leastMs?: number): Finding | undefined {
    if (timeMs < this.settledAtMs) return undefined;
    const { activity, sequence } = this.meter;
    const stopped =
      timeMs - activity.lastSentMs > Math.max(variables.tdrMs, variables.trMs, 2 * variables.tfMs);
    if (stopped) this.mediaTimeout.cancel(variables, activity.sendingMs);
    if (stopped || !sequence.outstanding) return undefined;
    return this.mediaTimeout.notReceived(variables, activity.sendingMs, leastMs);
  }
}
