// What repair between two rtpipes did for one stream: the receiver's own account, and the bytes that were seen.
import { rounded } from './spread.js';

export interface RepairSummary {
  /** As of the receiver's last word. */
  readonly repaired: number;
  readonly lost: number;
  readonly lossFractionBefore: number;
  readonly lossFractionAfter: number;
  /** The retransmissions and FEC in the capture, over the stream's own bytes there. */
  readonly overheadFraction: number;
}

export class RepairTally {
  bytes = 0;
  private counts: { readonly repaired: number; readonly lost: number; readonly packets: number } | undefined =
    undefined;

  addAnswer(repaired: number, lost: number, played: number): void {
    this.counts = { repaired, lost, packets: Math.max(1, lost + played, lost + repaired) };
  }

  summary(mediaBytes: number): RepairSummary | undefined {
    if (!this.counts) return undefined;
    const { repaired, lost, packets } = this.counts;
    return {
      repaired,
      lost,
      lossFractionBefore: rounded((repaired + lost) / packets, 4),
      lossFractionAfter: rounded(lost / packets, 4),
      overheadFraction: rounded(this.bytes / mediaBytes, 4),
    };
  }
}
