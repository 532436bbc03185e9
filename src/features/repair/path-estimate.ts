import { FadingSum } from '../../media/fading-sum.js';
import type { Loss } from './redundancy.js';

const LOSS_MEMORY_MS = 10_000;
/** A path that has lost a packet is taken to be lossy for this long. */
const LOSSY_FOR_MS = 60_000;

/** Feedback on a packet that arrived this long before shows that the far end stood still. */
const STALL_MS = 100;

/** The loss and the round trip that repair is sized by. */
export class PathEstimate {
  /** With the wait in our own pacer, which a resend has too. */
  rttMs: number | undefined = undefined;
  /** When the far end was last seen to have stood still. */
  stalledMs = -Infinity;
  private readonly reported = new FadingSum(LOSS_MEMORY_MS);
  private readonly lost = new FadingSum(LOSS_MEMORY_MS);
  private readonly bursts = new FadingSum(LOSS_MEMORY_MS);
  private lostMs = -Infinity;
  private reorderedMs = -Infinity;

  addRoundTrip(sampleMs: number): void {
    this.rttMs = this.rttMs === undefined ? sampleMs : this.rttMs + (sampleMs - this.rttMs) / 8;
  }

  /** The far end kept the news of a packet for so long. */
  addHold(heldMs: number, nowMs: number): void {
    if (heldMs > STALL_MS) this.stalledMs = nowMs;
  }

  /** `bursts` counts the runs of packets that were lost in a row. */
  addReport(packets: number, lost: number, bursts: number, nowMs: number): void {
    this.reported.add(packets, nowMs);
    if (lost === 0) return;
    this.lost.add(lost, nowMs);
    this.bursts.add(bursts, nowMs);
    this.lostMs = nowMs;
  }

  /** Takes back a loss: the packet was overtaken. */
  wasOnlyLate(nowMs: number): void {
    for (const sum of [this.lost, this.bursts]) sum.add(-Math.min(1, sum.read(nowMs)), nowMs);
    this.reorderedMs = nowMs;
  }

  /** How long to doubt a report of loss: until the next one, on a path that reorders. */
  doubtMs(nowMs: number): number {
    return nowMs - this.reorderedMs < LOSS_MEMORY_MS ? 1 : 0;
  }

  isLossy(nowMs: number): boolean {
    return nowMs - this.lostMs < LOSSY_FOR_MS;
  }

  /** The chance is one standard deviation above what was counted, since too little repair costs more than too much. */
  loss(nowMs: number): Loss {
    const [lost, bursts] = [this.lost.read(nowMs), this.bursts.read(nowMs)];
    const chance = (bursts + Math.sqrt(bursts)) / Math.max(1, this.reported.read(nowMs) - lost);
    return { chance, burstPackets: bursts > 0 ? Math.max(1, (lost / bursts) * (1 - chance)) : 1 };
  }
}
