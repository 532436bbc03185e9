// When a receiver reported trouble: by CCFB where there is any, since it tells of each packet, or else by RR.
import type { ReportBlock } from '../../../wire/rtcp/types.js';
import type { PacketFate } from '../../feedback/send-log.js';
import { Lateness } from './lateness.js';
import { type Spell, Spells } from './spells.js';

const NOTABLE_QUEUE_MS = 150;
const NOTABLE_JITTER_MS = 30;

export interface ReportedSpells {
  readonly reportedLoss: readonly Spell[];
  readonly reportedJitter: readonly Spell[];
  readonly queue: readonly Spell[];
}

export class ReportedTrouble {
  private readonly blockLoss = new Spells();
  private readonly blockJitter = new Spells();
  private readonly feedbackLoss = new Spells();
  private readonly lateness = new Lateness();
  private readonly queue = new Spells();
  private last: { readonly block: ReportBlock; readonly timeMs: number } | undefined = undefined;
  private blockPackets = 0;
  private feedbackPackets = 0;

  /** Says whether the block covers any new packet. One that does not says nothing of the path. */
  addBlock(block: ReportBlock, timeMs: number, firstMs: number, clockRate: number | undefined): boolean {
    const { last } = this;
    const fraction = block.fractionLost / 256;
    const packets = last
      ? (block.highestSequence - last.block.highestSequence) | 0
      : Math.round(Math.max(1, block.cumulativeLost) / (fraction || 1));
    this.last = { block, timeMs };
    if (packets <= 0) return false;
    // The count is exact, but is another receiver's, or starts anew, if it disagrees with the fraction.
    const counted = block.cumulativeLost - (last?.block.cumulativeLost ?? 0);
    const lost = Math.abs(counted / packets - fraction) < 0.02 ? counted : Math.round(fraction * packets);
    const fromMs = last?.timeMs ?? firstMs;
    if (lost > 0)
      this.blockLoss.addLoss(fromMs, timeMs, lost, this.blockPackets, this.blockPackets + packets);
    this.blockPackets += packets;
    const jitterMs = clockRate === undefined ? 0 : (1000 * block.jitter) / clockRate;
    if (jitterMs > NOTABLE_JITTER_MS) this.blockJitter.addDelay(fromMs, timeMs, jitterMs);
    return true;
  }

  addFate({ received, sentMs, delayMs }: PacketFate<unknown>): void {
    const before = this.feedbackPackets++;
    if (!received) this.feedbackLoss.addLoss(sentMs, sentMs, 1, before, before + 1);
    if (delayMs !== undefined) this.lateness.add(delayMs, sentMs);
  }

  addQueueDelay(delayMs: number, timeMs: number): void {
    if (delayMs > NOTABLE_QUEUE_MS) this.queue.addDelay(timeMs, timeMs, delayMs);
  }

  summary(): ReportedSpells {
    const hasFeedback = this.feedbackPackets > 0;
    return {
      reportedLoss: (hasFeedback ? this.feedbackLoss : this.blockLoss).summary(),
      reportedJitter: (hasFeedback ? this.lateness.spells : this.blockJitter).summary(),
      queue: this.queue.summary(),
    };
  }
}
