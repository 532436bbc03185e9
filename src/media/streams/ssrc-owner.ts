import { NONE } from '../none.js';

/** How long the owner may be silent before a source that collided with it takes over. */
const HOLD_MS = 1000;
/** A silent source keeps its seniority, and a collision is remembered, for this long. */
const MEMORY_MS = 10_000;
const MAX_ADDRESSES = 8;

interface Claim {
  readonly address: string;
  readonly lastMs: number;
}

/**
 * Which transport address an SSRC belongs to (RFC 3550 section 8.2). A new address takes over at once,
 * since it is most often the same source, restarted or behind a NAT that rebound. If an earlier one then
 * goes on, it is a collision: the earlier is kept, and all others are ignored for as long as it sends.
 */
export class SsrcOwner {
  private lastMs = -Infinity;
  /** Those that the owner took over from, the earliest first. */
  private seniors: readonly Claim[] = NONE;
  private rivals: readonly string[] = NONE;
  private collidedMs = -Infinity;

  constructor(
    public address: string,
    lastMs = -Infinity,
  ) {
    this.lastMs = lastMs;
  }

  isRival(address: string): boolean {
    return address !== this.address && this.rivals.includes(address);
  }

  /** Whether those that the owner took over from have stayed silent. */
  isSettled(nowMs: number): boolean {
    return this.seniors.every(({ lastMs }) => nowMs - lastMs >= HOLD_MS);
  }

  /** Whether to take a packet from this address. */
  accepts(address: string, timeMs: number): boolean {
    if (address !== this.address && !this.handOver(address, timeMs)) return false;
    this.lastMs = timeMs;
    return true;
  }

  private handOver(address: string, timeMs: number): boolean {
    const seniors = this.seniors.filter(({ lastMs }) => timeMs - lastMs < MEMORY_MS);
    const rank = seniors.findIndex((claim) => claim.address === address);
    if (rank >= 0) {
      this.collide(this.address, timeMs);
      this.seniors = seniors.slice(0, rank);
    } else if (timeMs - this.collidedMs < MEMORY_MS && timeMs - this.lastMs < HOLD_MS) {
      this.collide(address, timeMs);
      return false;
    } else {
      this.seniors = [...seniors, { address: this.address, lastMs: this.lastMs }].slice(0, MAX_ADDRESSES);
    }
    this.address = address;
    return true;
  }

  private collide(rival: string, timeMs: number): void {
    this.collidedMs = timeMs;
    if (!this.rivals.includes(rival)) this.rivals = [...this.rivals, rival].slice(-MAX_ADDRESSES);
  }
}
