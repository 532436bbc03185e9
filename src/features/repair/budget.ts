import { FadingSum } from '../../media/fading-sum.js';

const MEMORY_MS = 2000;
/** How much of the budget each use may fill. What is left is for a lost packet's first copy. */
const REACH = { copy: 1, spare: 0.9 } as const;
const PARITY_REACH = 0.9;
/** Left under any ceiling: much less would cost bytes and save few frames. */
const LEAST_SHARE = 0.2;

export type RepairUse = keyof typeof REACH | 'parity';

/** Keeps repair within a share of the media's recent bytes, whatever the far end asks for. */
export class RepairBudget {
  /** What media and repair together should stay under. */
  ceilingBitsPerSecond = Infinity;
  private readonly media = new FadingSum(MEMORY_MS);
  private readonly repair = new FadingSum(MEMORY_MS);

  constructor(private readonly share: number) {}

  earn(bytes: number, nowMs: number): void {
    this.media.add(bytes, nowMs);
  }

  /** What FEC may add to each block. A block that got less than its part would be the one to fail. */
  parityShare(nowMs: number): number {
    return Math.min(PARITY_REACH * this.share, this.roomShare(nowMs));
  }

  /** Spends all of `bytes`, or nothing. */
  spend(bytes: number, use: RepairUse, nowMs: number): boolean {
    const share = use === 'parity' ? this.share : Math.min(this.share, this.roomShare(nowMs)) * REACH[use];
    if (this.repair.read(nowMs) + bytes > this.media.read(nowMs) * share) return false;
    this.repair.add(bytes, nowMs);
    return true;
  }

  overheadFraction(nowMs: number): number {
    return this.repair.read(nowMs) / Math.max(1, this.media.read(nowMs));
  }

  private roomShare(nowMs: number): number {
    return Math.max(LEAST_SHARE, this.ceilingBitsPerSecond / (8 * this.media.perSecond(nowMs)) - 1);
  }
}
