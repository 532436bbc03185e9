/** Enough for one round of reports on ten thousand streams. */
const MAX_CREDIT_BYTES = 1 << 20;

/**
 * Keeps the bytes sent to an address to a share of the bytes that came from it, so that a forged source
 * address gains an attacker nothing. Both are UDP payload bytes, and there is no credit to start with.
 */
export class ReplyBudget {
  availableBytes = 0;

  constructor(private readonly share: number) {}

  earn(receivedBytes: number): void {
    this.availableBytes = Math.min(MAX_CREDIT_BYTES, this.availableBytes + receivedBytes * this.share);
  }

  /** Spends all of `bytes`, or nothing. */
  spend(bytes: number): boolean {
    if (bytes > this.availableBytes) return false;
    this.availableBytes -= bytes;
    return true;
  }
}
