import { FadingSum } from '../../media/fading-sum.js';

const MEMORY_MS = 2000;
/** Below this many packets in memory, the stream has paused and its loss is not known. */
const LEAST_PACKETS = 0.5;

export interface OutcomeFigures {
  readonly residualLossFraction: number | undefined;
  readonly repairedPackets: number;
  readonly repairBitsPerSecond: number;
  readonly latencySpentMs: number;
}

/** What repair has done for one stream at the receiver, and what it cost. */
export class Outcome {
  repairedPackets = 0;
  lostPackets = 0;
  deliveredPackets = 0;
  readonly repairBytes = new FadingSum(MEMORY_MS);
  private readonly delivered = new FadingSum(MEMORY_MS);
  private readonly lost = new FadingSum(MEMORY_MS);
  private longestWaitMs = 0;
  private longestAtMs = -Infinity;

  countDelivered(waitedMs: number, nowMs: number): void {
    this.deliveredPackets++;
    this.delivered.add(1, nowMs);
    if (waitedMs > 0 && waitedMs >= this.spentMs(nowMs))
      [this.longestWaitMs, this.longestAtMs] = [waitedMs, nowMs];
  }

  countLost(nowMs: number): void {
    this.lostPackets++;
    this.lost.add(1, nowMs);
  }

  /** Rounded, so that it comes back to 0 some seconds after the last loss. */
  residualLossFraction(nowMs: number): number | undefined {
    const lost = this.lost.read(nowMs);
    const packets = lost + this.delivered.read(nowMs);
    return packets < LEAST_PACKETS ? undefined : Number((lost / packets).toFixed(4));
  }

  figures(nowMs: number): OutcomeFigures {
    return {
      residualLossFraction: this.residualLossFraction(nowMs),
      repairedPackets: this.repairedPackets,
      repairBitsPerSecond: Math.round(8 * this.repairBytes.perSecond(nowMs)),
      latencySpentMs: this.spentMs(nowMs),
    };
  }

  private spentMs(nowMs: number): number {
    return nowMs - this.longestAtMs < MEMORY_MS ? this.longestWaitMs : 0;
  }
}
