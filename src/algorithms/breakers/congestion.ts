import type { CongestionFigures, Finding } from './findings.js';
import type { BreakerSettings, TcpEquation, Variables } from './settings.js';
import type { ReportInterval } from './stream-meter.js';
import { tcpBitsPerSecond } from './tcp-throughput.js';

/** Shorter intervals are stored together, which bounds the history whatever the rate of reports. */
const SHORTEST_SPAN_MS = 50;

interface Span {
  reports: number;
  durationMs: number;
  /** The fraction lost, times the duration. */
  lossMs: number;
  sentPackets: number;
  sentBytes: number;
}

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
  const { packetBytes, rttMs, lossFraction } = measured;
  const x = tcpBitsPerSecond(equation, packetBytes, rttMs, lossFraction);
  return { rule: 'congestion', ...measured, tcpBitsPerSecond: x };
}

/** The sending rate over 10 X. More than 1 is too fast. */
export function excess(figures: CongestionFigures): number {
  return figures.sentBitsPerSecond / (10 * figures.tcpBitsPerSecond);
}

/** Section 4.3. */
export class Congestion {
  level = 0;
  /** The newest first. */
  private spans: Span[] = [];
  private reportsNeeded: number | undefined;

  constructor(private readonly settings: BreakerSettings) {}

  clear(): void {
    this.level = 0;
    this.spans = [];
  }

  judge(interval: ReportInterval, variables: Variables): Finding | undefined {
    const slowestMs = Math.max(variables.tdrMs, variables.trMs);
    if (interval.longestPauseMs > slowestMs) this.clear();
    else if (!interval.first && interval.coverage !== 'baseline') this.record(interval);

    // CB_INTERVAL is recalculated after the check, so each report is judged by the value before it.
    const next = cbInterval(this.settings, variables);
    const reportsNeeded = this.reportsNeeded ?? next;
    this.reportsNeeded = next;
    const window = this.window(reportsNeeded);
    this.forgetOldSpans(next);
    this.level = 0;
    // The minimum sending rate: below it, the fraction lost is too coarse to trust.
    if (window.durationMs === 0 || window.sentPackets < window.durationMs / slowestMs) return undefined;

    const figures = compareWithTcp(this.settings.equation, {
      // A sender that has just slowed down is judged by its new rate.
      sentBitsPerSecond: Math.min(bitsPerSecond(window), bitsPerSecond(this.spans[0])),
      lossFraction: Math.max(0, window.lossMs / window.durationMs),
      rttMs: variables.trMs,
      packetBytes: variables.sBytes,
    });
    const filled = this.filled(window, reportsNeeded);
    this.level = Math.min(1, excess(figures)) * filled;
    if (filled < 1 || excess(figures) <= 1 || interval.coverage !== 'progress') return undefined;
    return { ...figures, tripped: true, intervalMs: window.durationMs };
  }

  private record({ durationMs, congestionFraction, sentPackets, sentBytes }: ReportInterval): void {
    const span = { reports: 1, durationMs, lossMs: congestionFraction * durationMs, sentPackets, sentBytes };
    const newest = this.spans.at(0);
    if (newest && newest.durationMs < SHORTEST_SPAN_MS) addTo(newest, span);
    else this.spans.unshift(span);
  }

  private window(reportsNeeded: number): Span {
    const total = { reports: 0, durationMs: 0, lossMs: 0, sentPackets: 0, sentBytes: 0 };
    for (const span of this.spans) {
      if (this.filled(total, reportsNeeded) === 1) break;
      addTo(total, span);
    }
    return total;
  }

  private filled({ reports, durationMs }: Span, reportsNeeded: number): number {
    const { minWindowMs } = this.settings;
    return Math.min(1, reports / reportsNeeded, durationMs >= minWindowMs ? 1 : durationMs / minWindowMs);
  }

  /** Keeps twice the window, since CB_INTERVAL grows with the round trip. */
  private forgetOldSpans(reportsNeeded: number): void {
    this.spans.length = Math.min(this.spans.length, 2 * this.window(reportsNeeded).reports);
  }
}

function bitsPerSecond({ sentBytes, durationMs }: Span): number {
  return durationMs > 0 ? (8000 * sentBytes) / durationMs : 0;
}

function addTo(total: Span, span: Span): void {
  total.reports += span.reports;
  total.durationMs += span.durationMs;
  total.lossMs += span.lossMs;
  total.sentPackets += span.sentPackets;
  total.sentBytes += span.sentBytes;
}
