/** Within the burst that the pacer allows. */
const AUTO_REST_MS = 4;
/** A stream is fast once it is this many datagrams ahead of this rate, which a keyframe alone is not. */
const [FAST_PER_MS, FAST_LEAD] = [4, 1000];

/** Waking up costs more than a datagram does, so a socket may rest between reads. */
export class Rests {
  private lead = 0;
  private lastReadMs = 0;

  constructor(private readonly budgetMs: number | 'auto') {}

  /** How long to rest after a read, or 0 to read the next datagram as it comes. */
  afterRead(datagrams: number, hasBacklog: boolean, nowMs: number): number {
    const restMs = this.budgetMs === 'auto' ? this.autoMs(datagrams, nowMs) : this.budgetMs;
    return datagrams > 0 && !hasBacklog ? restMs : 0;
  }

  private autoMs(datagrams: number, nowMs: number): number {
    const left = Math.max(0, this.lead - (nowMs - this.lastReadMs) * FAST_PER_MS);
    this.lead = Math.min(2 * FAST_LEAD, left + datagrams);
    this.lastReadMs = nowMs;
    return this.lead > FAST_LEAD ? AUTO_REST_MS : 0;
  }
}
