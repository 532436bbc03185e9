const AUTO_REST_MS = 2;
/** So many reads in a row, each this soon after the last, are a stream that is fast enough to rest from. */
const [BUSY_READS, BUSY_GAP_MS] = [32, 1.5];

/** Waking up costs more than a datagram does, so a socket may rest between reads. */
export class Rests {
  private busyReads = 0;
  private lastReadMs = -Infinity;

  constructor(private readonly budgetMs: number | 'auto') {}

  /** How long to rest after a read, or 0 to read the next datagram as it comes. */
  afterRead(datagrams: number, hasBacklog: boolean, nowMs: number): number {
    const { budgetMs } = this;
    if (budgetMs !== 'auto') return datagrams > 0 && !hasBacklog ? budgetMs : 0;
    const isBusy = this.busyReads >= BUSY_READS || nowMs - this.lastReadMs < BUSY_GAP_MS;
    this.busyReads = datagrams > 0 && isBusy ? Math.min(this.busyReads + 1, BUSY_READS) : 0;
    this.lastReadMs = nowMs;
    return this.busyReads === BUSY_READS && !hasBacklog ? AUTO_REST_MS : 0;
  }
}
