/** How long the owner may be silent before a source that collided with it takes over. */
const HOLD_MS = 1000;
const MAX_RIVALS = 8;

/**
 * Which transport address an SSRC belongs to (RFC 3550 section 8.2). A new address takes over at once,
 * since it is most often the same encoder, restarted. If the old one then goes on, it is a collision:
 * the established source is kept, and the other is ignored for as long as that one sends.
 */
export class SsrcOwner {
  private displaced: string | undefined;
  private rivals: readonly string[] = [];
  private lastMs = -Infinity;

  constructor(private owner: string) {}

  get address(): string {
    return this.owner;
  }

  isRival(address: string): boolean {
    return this.rivals.includes(address);
  }

  /** Whether to take a packet from this address. */
  accepts(address: string, timeMs: number): boolean {
    if (address !== this.owner && !this.handOver(address, timeMs)) return false;
    this.lastMs = timeMs;
    return true;
  }

  private handOver(address: string, timeMs: number): boolean {
    if (address === this.displaced) {
      this.rivals = [...this.rivals, this.owner].slice(-MAX_RIVALS);
      this.displaced = undefined;
    } else {
      const barred = this.isRival(address) || this.rivals.length === MAX_RIVALS;
      if (barred && timeMs - this.lastMs < HOLD_MS) return false;
      if (barred) this.rivals = [];
      this.displaced = this.owner;
    }
    this.owner = address;
    return true;
  }
}
