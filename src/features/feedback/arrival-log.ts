// What has arrived of one stream, and its report blocks (RFC 8888 section 3.1).
import type { InLine } from '../../media/line.js';
import { MAX_DROPOUT } from '../../media/streams/numbering.js';
import { Ecn } from '../../wire/ecn.js';
import { MAX_BLOCK_METRICS } from '../../wire/rtcp/ccfb-layout.js';
import { packMetric } from '../../wire/rtcp/ccfb.js';
import type { CcfbBlock } from '../../wire/rtcp/types.js';
import type { Numbered } from '../reports/sequence.js';
import { PacketLog } from './packet-log.js';

/** Reported packets are kept this long, so that a report on a late one can overlap them. */
const HISTORY_MS = 1000;
/** Limits on what waits when the reply budget cannot keep up. An older arrival time is over range anyway. */
const MAX_WAIT_MS = 8000;
const MAX_ROWS = 32_768;
const ROWS_BETWEEN_CHECKS = 128;

export class ArrivalLog implements InLine<ArrivalLog> {
  ahead: ArrivalLog | undefined = undefined;
  behind: ArrivalLog | undefined = undefined;
  private readonly log = new PacketLog();
  /** Where the next block begins. */
  private next = Infinity;

  constructor(readonly ssrc: number) {}

  /** How many sequence numbers there are to report on. */
  get pending(): number {
    return Math.max(0, this.log.highest + 1 - this.next);
  }

  add(packet: Numbered, arrivalMs: number, ecn: Ecn): void {
    const { log } = this;
    const rows = log.length;
    const row = log.add(packet, arrivalMs, ecn);
    if (row < 0) return;
    // A duplicate keeps the first copy's time and mark, unless it brings a CE.
    if (log.length === rows && (ecn !== Ecn.ce || log.valueAt(row) === Ecn.ce)) return;
    log.setValue(row, ecn);
    this.next = Math.min(this.next, log.sequenceAt(row));
    if (log.length % ROWS_BETWEEN_CHECKS === 0) this.dropBacklog(arrivalMs);
  }

  /**
   * How many sequence numbers, up to `limit`, come before the next run of more than `maxGap` losses. Such a run
   * at the start is passed over, and never reported. Call it only while something is pending.
   */
  nextStretch(maxGap: number, limit: number): number {
    const { log } = this;
    let row = log.rowFrom(this.next);
    if (log.sequenceAt(row) - this.next > maxGap) this.next = log.sequenceAt(row);
    const end = this.next + limit;
    while (log.sequenceAt(row) < end && row + 1 < log.length) {
      if (log.sequenceAt(row + 1) - log.sequenceAt(row) - 1 > maxGap) break;
      row++;
    }
    return Math.min(end, log.sequenceAt(row) + 1) - this.next;
  }

  /** The next block, as of the report timestamp. Call it only while something is pending. */
  takeBlock(maxMetrics: number, nowMs: number): CcfbBlock {
    const { log } = this;
    // What follows a restart belongs in another block, and there is no loss between the two.
    const count = this.nextStretch(MAX_DROPOUT, Math.min(maxMetrics, MAX_BLOCK_METRICS));
    const begin = this.next;
    const end = begin + count;
    const last = log.rowFrom(end);
    const metrics = new Uint16Array(count);
    for (let row = log.rowFrom(begin); row < last; row++) {
      metrics[log.sequenceAt(row) - begin] = packMetric(log.valueAt(row) as Ecn, nowMs - log.timeAt(row));
    }
    this.next = end;
    this.expire(last, nowMs);
    return { ssrc: this.ssrc, beginSequence: begin & 0xffff, metrics };
  }

  private dropBacklog(nowMs: number): void {
    const { log } = this;
    let rows = log.length >= MAX_ROWS ? MAX_ROWS / 2 : 0;
    while (rows < log.length - 1 && nowMs - log.timeAt(rows) > MAX_WAIT_MS) rows++;
    log.forget(rows);
    this.next = Math.max(this.next, log.floor);
  }

  /** Forgets in batches, once the oldest row is twice as old as it need be. */
  private expire(reportedRows: number, nowMs: number): void {
    const { log } = this;
    if (nowMs - log.timeAt(0) < 2 * HISTORY_MS && reportedRows < 2 * MAX_DROPOUT) return;
    let rows = Math.max(0, reportedRows - MAX_DROPOUT);
    while (rows < reportedRows && nowMs - log.timeAt(rows) > HISTORY_MS) rows++;
    log.forget(rows);
  }
}
