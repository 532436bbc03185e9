import { BATCH } from './binding.js';

/** How long the datagrams of one read may take to handle. */
const TURN_MS = 2;

/** How many datagrams to read at a time. One of feedback on a hundred streams costs as much as fifty of media. */
export class BatchSize {
  datagrams = BATCH;

  handled(datagrams: number, tookMs: number, hasBacklog: boolean): void {
    if (tookMs > TURN_MS)
      this.datagrams = Math.min(this.datagrams, Math.ceil((datagrams * TURN_MS) / tookMs));
    else if (hasBacklog && tookMs < TURN_MS / 2) this.datagrams = Math.min(BATCH, 2 * this.datagrams);
  }
}
