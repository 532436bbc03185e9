/** A far end that has not told of it for this long is taken to repair nothing. */
const FRESH_MS = 3000;
/**
 * Repair excuses a path that loses a fifth of all, and not one that loses a quarter. Load that is added to such a
 * path for good is no longer repair, whatever causes the loss (RFC 8083 section 4.4).
 */
const MOST_EXCUSED_LOSS = 0.225;
/** So many packets over that share show it, and are more than chance gives at a fifth. */
const EXCESS_PACKETS = 30;
/** No one report counts for more than this, as it may hold an outage. */
const MOST_EXCESS_IN_A_REPORT = EXCESS_PACKETS / 2;

/** The loss that repair leaves, as the far end tells it, averaged over each reporting interval. */
export class ResidualLoss {
  private latestFraction = 0;
  private latestMs = -Infinity;
  private sum = 0;
  private samples = 0;
  private excessPackets = 0;

  add(fraction: number, timeMs: number): void {
    this.latestFraction = fraction;
    this.latestMs = timeMs;
    this.sum += fraction;
    this.samples++;
  }

  isKnown(nowMs: number): boolean {
    return nowMs - this.latestMs <= FRESH_MS;
  }

  /** Whether so much has been lost that repair is no excuse. It lasts through a trip, until reports show less. */
  get isExcessive(): boolean {
    return this.excessPackets >= EXCESS_PACKETS;
  }

  /** Takes each report's loss before repair. */
  addRaw(lossFraction: number, packets: number): void {
    const excess = Math.min(MOST_EXCESS_IN_A_REPORT, (lossFraction - MOST_EXCUSED_LOSS) * packets);
    this.excessPackets = Math.max(0, Math.min(2 * EXCESS_PACKETS, this.excessPackets + excess));
  }

  /** Ends the interval. Gives 1 if nothing is known. */
  take(nowMs: number): number {
    const mean = this.samples > 0 ? this.sum / this.samples : this.latestFraction;
    this.sum = this.samples = 0;
    return this.isKnown(nowMs) ? mean : 1;
  }
}
