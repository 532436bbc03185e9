// What has arrived of one stream, and its report blocks (RFC 8888 section 3.1).
import { Ecn } from '../../wire/ecn.js';
import { packMetric } from '../../wire/rtcp/ccfb.js';
import { MAX_BLOCK_METRICS } from '../../wire/rtcp/ccfb-layout.js';
import type { CcfbBlock } from '../../wire/rtcp/types.js';
import { MAX_DROPOUT } from '../reports/sequence.js';
import { PacketLog } from './packet-log.js';

/** Reported packets are kept this long, so that a report on a late one can overlap them. */
const HISTORY_MS = 1000;
/** Limits on what waits when the reply budget cannot keep up. An older arrival time is over range anyway. */
const MAX_WAIT_MS = 8000;
const MAX_ROWS = 32_768;
const ROWS_BETWEEN_CHECKS = 128;
/** A run of losses that is reported however short of bytes we are. */
const SHORT_GAP = 16;

export class ArrivalLog {
  private readonly log = new PacketLog();
  /** Where the next block begins. */
  private next = Infinity;

  constructor(readonly ssrc: number) {}

  /** How many sequence numbers there are to report on. */
  get pending(): number {
    return Math.max(0, this.log.highest + 1 - this.next);
  }

  add(sequence: number, arrivalMs: number, ecn: Ecn): void {
    const { log } = this;
    const rows = log.length;
    const row = log.add(sequence, arrivalMs, ecn);
    if (row < 0) return;
    // A duplicate keeps the first copy's time and mark, unless it brings a CE.
    if (log.length === rows && (ecn !== Ecn.ce || log.values[row] === Ecn.ce)) return;
    log.values[row] = ecn;
    this.next = Math.min(this.next, log.sequences[row]);
    if (log.length % ROWS_BETWEEN_CHECKS === 0) this.dropBacklog(arrivalMs);
  }

  /** Moves past a long run of losses without reporting it. They cost two bytes each and have paid none. */
  skipLongGap(): void {
    this.skipGapOver(SHORT_GAP);
  }

  /** The next block, as of the report timestamp. Call it only while something is pending. */
  takeBlock(maxMetrics: number, nowMs: number): CcfbBlock {
    const { sequences, timesMs, values } = this.log;
    const first = this.log.rowFrom(this.next);
    this.skipGapOver(MAX_DROPOUT);
    const begin = this.next;
    let end = Math.min(this.log.highest + 1, begin + Math.min(maxMetrics, MAX_BLOCK_METRICS));
    let last = first;
    while (last < sequences.length && sequences[last] < end) last++;
    // What follows a restart belongs in another block, and there is no loss between the two.
    if (last > first && last < sequences.length && sequences[last] - sequences[last - 1] > MAX_DROPOUT) {
      end = sequences[last - 1] + 1;
    }
    const metrics = new Uint16Array(end - begin);
    for (let row = first; row < last; row++) {
      metrics[sequences[row] - begin] = packMetric(values[row] as Ecn, nowMs - timesMs[row]);
    }
    this.next = end;
    this.expire(last, nowMs);
    return { ssrc: this.ssrc, beginSequence: begin & 0xffff, metrics };
  }

  private dropBacklog(nowMs: number): void {
    const { log } = this;
    let rows = log.length >= MAX_ROWS ? MAX_ROWS / 2 : 0;
    while (rows < log.length - 1 && nowMs - log.timesMs[rows] > MAX_WAIT_MS) rows++;
    log.forget(rows);
    this.next = Math.max(this.next, log.floor);
  }

  private skipGapOver(length: number): void {
    const following = this.log.sequences[this.log.rowFrom(this.next)];
    if (following - this.next > length) this.next = following;
  }

  /** Forgets in batches, once the oldest row is twice as old as it need be. */
  private expire(reportedRows: number, nowMs: number): void {
    const { timesMs } = this.log;
    if (nowMs - timesMs[0] < 2 * HISTORY_MS && reportedRows < 2 * MAX_DROPOUT) return;
    let rows = Math.max(0, reportedRows - MAX_DROPOUT);
    while (rows < reportedRows && nowMs - timesMs[rows] > HISTORY_MS) rows++;
    this.log.forget(rows);
  }
}
