// What a sender knows of its far end: whether it takes repair, with what latency, and over what path.
import type { PathState } from '../../../media/control.js';
import { LeakyBucket } from '../../pacing/leaky-bucket.js';
import { RepairBudget, type RepairUse } from '../budget.js';
import { FadingSum } from '../../../media/fading-sum.js';
import { agreeLatencyMs, leavesTimeToResend } from '../latency.js';
import { PathEstimate } from '../path-estimate.js';
import type { Greeting } from './greeting.js';

const FIRST_ASK_GAP_MS = 100;
const LAST_ASK_GAP_MS = 5000;
/** A report must still find its packet's send time, also where the latency is shorter than the round trip. */
const LEAST_KEEP_MS = 1500;

/** FEC is sent unasked, so it stops when the far end has been silent for this long. */
const SILENCE_MS = 500;

/** On a narrow path, the copies that answer one report must not overflow its buffer again. */
const COPY_BURST_MS = 20;

/** Media this far over the path's limit is not being held to it, as with a codec that cannot be thinned. */
const OVERFILLING = 1.1;
const MEDIA_RATE_MS = 500;

export class FarEnd {
  readonly path = new PathEstimate();
  readonly budget: RepairBudget;
  pathState: PathState['state'] = 'open';
  /** Spreads copies out at the path's limit, while it has one. */
  readonly copyPace = new LeakyBucket(COPY_BURST_MS);
  latencyMs: number;
  /** When to ask next whether it takes repair. */
  askMs = 0;
  /** When the first packet left that no feedback has followed. */
  unansweredMs = Infinity;
  private limitBitsPerSecond = Infinity;
  private readonly mediaBytes = new FadingSum(MEDIA_RATE_MS);
  private askGapMs = FIRST_ASK_GAP_MS;
  /** The SSRC of the rtpipe that has answered. */
  private answerer: number | undefined = undefined;
  private reporter: number | undefined = undefined;
  private toldRttMs: number | undefined = undefined;

  constructor(
    private readonly givenLatencyMs: number | undefined,
    budgetShare: number,
  ) {
    this.latencyMs = agreeLatencyMs(givenLatencyMs, undefined);
    this.budget = new RepairBudget(budgetShare);
  }

  get takesRepair(): boolean {
    return this.answerer !== undefined;
  }

  get keepMs(): number {
    return Math.max(this.latencyMs, LEAST_KEEP_MS);
  }

  /** Whether the round trip is far from what it was last told. It times its requests by that. */
  get lacksRoundTrip(): boolean {
    const { rttMs } = this.path;
    if (!this.takesRepair || rttMs === undefined) return false;
    return this.toldRttMs === undefined || Math.abs(rttMs - this.toldRttMs) > 3 + this.toldRttMs / 8;
  }

  setPath({ state, limitBitsPerSecond = Infinity }: PathState, nowMs: number): void {
    this.pathState = state;
    this.limitBitsPerSecond = limitBitsPerSecond;
    this.copyPace.setRate(limitBitsPerSecond, nowMs);
  }

  sent(bytes: number, nowMs: number): void {
    this.budget.earn(bytes, nowMs);
    this.mediaBytes.add(bytes, nowMs);
    if (nowMs < this.unansweredMs) this.unansweredMs = nowMs;
  }

  mediaBitsPerSecond(nowMs: number): number {
    return 8 * this.mediaBytes.perSecond(nowMs);
  }

  /** One that stood still has only now seen its gaps, and waits for them. */
  awaitsOverdue(nowMs: number): boolean {
    return this.takesRepair && nowMs - this.path.stalledMs < this.latencyMs;
  }

  /** Whether loss is seen that resending would be too slow for. */
  needsFec(nowMs: number): boolean {
    const { rttMs } = this.path;
    if (!this.takesRepair || rttMs === undefined || this.pathState !== 'open') return false;
    if (nowMs - this.unansweredMs > rttMs + SILENCE_MS) return false;
    return !leavesTimeToResend(this.latencyMs, rttMs) && this.path.isLossy(nowMs);
  }

  /** Pays for a repair packet, or says why it may not be sent. */
  refusal(bytes: number, use: RepairUse, nowMs: number): 'path-full' | 'over-budget' | undefined {
    const overfills = this.mediaBitsPerSecond(nowMs) > OVERFILLING * this.limitBitsPerSecond;
    if (this.pathState !== 'open' || overfills) return 'path-full';
    return this.budget.spend(bytes, use, nowMs) ? undefined : 'over-budget';
  }

  greeting(ssrc: number): Greeting {
    const { rttMs } = this.path;
    this.toldRttMs = rttMs === undefined ? undefined : Math.min(60_000, Math.round(rttMs));
    return {
      ssrc,
      latencyMs: this.givenLatencyMs,
      rttMs: this.toldRttMs,
      asks: !this.takesRepair || undefined,
    };
  }

  asked(nowMs: number): void {
    this.askMs = nowMs + this.askGapMs;
    this.askGapMs = Math.min(LAST_ASK_GAP_MS, 1.5 * this.askGapMs);
  }

  answered(ssrc: number, latencyMs: number | undefined): void {
    [this.answerer, this.askMs] = [ssrc, Infinity];
    this.latencyMs = agreeLatencyMs(this.givenLatencyMs, latencyMs);
  }

  /** Feedback under a new SSRC is from a receiver that has just started, and has yet to show what it takes. */
  heard(ssrc: number): void {
    if (ssrc === this.reporter) return;
    this.reporter = ssrc;
    if (ssrc !== this.answerer) this.startOver();
  }

  left(ssrcs: readonly number[]): void {
    if (this.answerer !== undefined && ssrcs.includes(this.answerer)) this.startOver();
  }

  private startOver(): void {
    [this.answerer, this.askMs, this.askGapMs] = [undefined, 0, FIRST_ASK_GAP_MS];
  }
}
