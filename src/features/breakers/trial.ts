import type { ReportBlock } from '../../wire/rtcp/types.js';
import { compareWithTcp, excess, SAFE_SHARE } from './congestion.js';
import type { Totals } from './network-loss.js';
import type { BreakerSettings } from './settings.js';

/** The media that a verdict needs. Sparse media may take the longest time to give so many packets. */
const LEAST_MS = 1000;
const LEAST_PACKETS = 20;
const LONGEST_MS = 5000;
/** Time for a receiver report on the last packet, at the longest interval of RFC 3550. */
const REPORT_WAIT_MS = 7000;
/** A queue that stands this high at the end shows a full path. A keyframe alone may raise it further for a moment. */
const STANDING_QUEUE_MS = 100;
const PEAK_QUEUE_MS = 400;
const END_MS = 250;

/** The fate of one packet, from per-packet feedback. */
export interface Fate {
  readonly sentMs: number;
  readonly received: boolean;
  readonly delayMs: number | undefined;
}

interface Tally {
  sent: number;
  received: number;
  /** What had arrived by the stream's last report block before the trial. */
  readonly before: number | undefined;
}

const countOf = (block: Totals): number => block.highestSequence - block.cumulativeLost;

/**
 * Section 4.5's "information that the congestion has dissipated". An idle path shows nothing of its room, so about
 * a second of the media is let through, and judged by what arrives. Feedback cuts a failing trial short.
 */
export class Trial {
  verdict: 'room' | 'none' | undefined = undefined;
  isSending = true;
  private startMs = Infinity;
  private lastSentMs = 0;
  private packets = 0;
  private readonly tallies = new Map<number, Tally>();
  private readonly fates = { count: 0, lost: 0, leastDelayMs: Infinity, endDelayMs: Infinity };

  /** @param usableLossFraction The most loss at which the media is worth sending. */
  constructor(
    private readonly settings: BreakerSettings,
    private readonly usableLossFraction: number,
  ) {}

  sent(ssrc: number, lastBlock: Totals | undefined, timeMs: number): void {
    const tally = this.tallies.get(ssrc) ?? { sent: 0, received: 0, before: lastBlock && countOf(lastBlock) };
    this.tallies.set(ssrc, tally);
    tally.sent++;
    this.packets++;
    this.startMs = Math.min(this.startMs, timeMs);
    this.lastSentMs = timeMs;
    // With feedback the verdict is about to come, so the stream is spared a gap.
    const isEnough = this.fates.count === 0 && this.isEnough(this.packets, timeMs);
    if (isEnough || timeMs - this.startMs >= LONGEST_MS) this.isSending = false;
  }

  readFate({ sentMs, received, delayMs }: Fate, rttMs: number): void {
    const { fates } = this;
    if (sentMs < this.startMs || this.verdict) return;
    fates.count++;
    if (!received) fates.lost++;
    const loss = fates.lost / fates.count;
    if (fates.count >= LEAST_PACKETS && loss > 2 * this.usableLossFraction + 0.1) return this.end(false);
    if (delayMs === undefined) return;
    fates.leastDelayMs = Math.min(fates.leastDelayMs, delayMs);
    if (sentMs >= this.startMs + LEAST_MS - END_MS) fates.endDelayMs = Math.min(fates.endDelayMs, delayMs);
    if (delayMs - fates.leastDelayMs > PEAK_QUEUE_MS) return this.end(false);
    const isLast = !this.isSending && sentMs === this.lastSentMs;
    if (!isLast && !this.isEnough(fates.count, sentMs)) return;
    this.end(fates.endDelayMs - fates.leastDelayMs <= STANDING_QUEUE_MS && this.bears(loss, rttMs));
  }

  readBlock(block: ReportBlock, rttMs: number): void {
    const tally = this.tallies.get(block.ssrc);
    if (tally === undefined || this.fates.count > 0 || this.verdict) return;
    const gained = tally.before === undefined ? -1 : countOf(block) - tally.before;
    // After a long gap a receiver begins its counts afresh.
    const goesOn = gained >= 0 && gained <= tally.sent;
    tally.received = goesOn ? gained : tally.sent - Math.max(0, block.cumulativeLost);
    if (this.isSending) return;
    const received = [...this.tallies.values()].reduce((total, each) => total + each.received, 0);
    if (this.bears(1 - received / this.packets, rttMs)) this.end(true);
  }

  advance(nowMs: number): void {
    if (this.packets > 0 && nowMs > this.lastSentMs + REPORT_WAIT_MS && !this.verdict) this.end(false);
  }

  private isEnough(packets: number, timeMs: number): boolean {
    return packets >= LEAST_PACKETS && timeMs - this.startMs >= LEAST_MS;
  }

  /** Whether the breakers would leave the stream alone. Packet size cancels out, so any will do. */
  private bears(lossFraction: number, rttMs: number): boolean {
    const { equation, usability, usabilityDelayMs } = this.settings;
    const sentBitsPerSecond = (8000 * this.packets) / Math.max(LEAST_MS, this.lastSentMs - this.startMs);
    const figures = compareWithTcp(equation, { sentBitsPerSecond, lossFraction, rttMs, packetBytes: 1 });
    const isTooLate = usability && rttMs > usabilityDelayMs;
    return excess(figures) <= SAFE_SHARE && lossFraction <= this.usableLossFraction && !isTooLate;
  }

  private end(hasRoom: boolean): void {
    this.verdict = hasRoom ? 'room' : 'none';
    this.isSending = hasRoom;
  }
}
