// Joins one stream's report blocks with what was really sent, into at most one result for each packet.
import { MAX_MISORDER } from '../../media/streams/numbering.js';
import type { Ecn } from '../../wire/ecn.js';
import { isReceived, metricEcn, metricOffsetMs } from '../../wire/rtcp/ccfb.js';
import { extendSequence } from '../../wire/serial.js';
import type { Numbered } from '../reports/sequence.js';
import { FeedbackWatch } from './feedback-watch.js';
import { PacketLog } from './packet-log.js';
import { ReceiverClock } from './receiver-clock.js';
import { FIRST_HISTORY_MS, HISTORY_MS, MAX_ROWS } from './send-history.js';

// A row's value is the packet's size, three flags, and the ECN mark that it left with.
const ECN_MASK = 3;
const REPORTED_LOST = 4;
const SETTLED = 8;
const RESENT = 16;
const SIZE_SHIFT = 5;

export interface PacketFate<Stream> {
  readonly stream: Stream;
  /** Extended past 16 bits. */
  readonly sequence: number;
  readonly bytes: number;
  readonly sentMs: number;
  readonly received: boolean;
  /** With the unknown offset between the two clocks. */
  readonly delayMs: number | undefined;
  readonly ecn: Ecn;
  readonly sentEcn: Ecn;
}

export interface Reading<Stream> {
  readonly results: PacketFate<Stream>[];
  readonly rttMs: number | undefined;
  /** How many of the block's claims cannot be true of anything we sent. */
  readonly neverSent: number;
}

export interface SendLogOptions {
  /** How long a packet reported lost may still be reported received. */
  readonly reorderWindowMs: number;
  /** Unix time at 0 ms. */
  readonly wallOriginMs: number;
}

export interface Block {
  readonly beginSequence: number;
  readonly metrics: ArrayLike<number>;
}

type Draft<Stream> = { -readonly [Field in keyof PacketFate<Stream>]: PacketFate<Stream>[Field] };

/** `Stream` is whatever names the stream to the caller. It is passed on in each result. */
export class SendLog<Stream> {
  readonly watch = new FeedbackWatch();
  private readonly log = new PacketLog();
  /** Packets reported lost whose verdict is held, oldest report first. */
  private readonly held: { readonly sequence: number; readonly reportedMs: number }[] = [];
  private expireAtRows = 0;
  private isAnswered = false;

  constructor(
    readonly stream: Stream,
    private readonly options: SendLogOptions,
    /** Streams that share one have the same offset in their delays. */
    private readonly clock: ReceiverClock = new ReceiverClock(options.wallOriginMs),
  ) {}

  /** Whether time alone can bring news: a held verdict, or overdue feedback. */
  get isWaiting(): boolean {
    return this.held.length > 0 || this.watch.isWaiting;
  }

  sent(packet: Numbered, timeMs: number, bytes: number, ecn: Ecn): void {
    const rows = this.log.length;
    const row = this.log.add(packet, timeMs, (bytes << SIZE_SHIFT) | ecn);
    if (row >= 0 && this.log.length === rows) this.flag(row, RESENT);
    this.watch.sent(timeMs);
    if (this.log.length >= this.expireAtRows) this.expire(timeMs);
  }

  read({ beginSequence, metrics }: Block, reportTimestamp: number, nowMs: number): Reading<Stream> {
    const { log } = this;
    const results: Draft<Stream>[] = [];
    let neverSent = 0;
    for (let i = 0; i < metrics.length; i++) {
      const row = log.rowOf(beginSequence + i);
      if (row < 0) {
        if (this.isImpossible(beginSequence + i, metrics[i])) neverSent++;
      } else if (isReceived(metrics[i])) {
        const value = log.valueAt(row);
        if (value & SETTLED) continue;
        // A result is about the first copy. If it is the second that came, the first was lost.
        const isCopy = value & RESENT && (value & REPORTED_LOST || wasOvertaken(metrics, i));
        results.push(this.settle(row, isCopy ? 0 : metrics[i]));
      } else if (!(log.valueAt(row) & (SETTLED | REPORTED_LOST))) {
        this.flag(row, REPORTED_LOST);
        this.held.push({ sequence: log.sequenceAt(row), reportedMs: nowMs });
      }
    }
    this.isAnswered ||= neverSent < metrics.length;
    const rttMs = results.length > 0 ? this.time(results, reportTimestamp, nowMs) : undefined;
    this.release(nowMs - this.options.reorderWindowMs, results);
    this.forgetSettled();
    return { results, rttMs, neverSent };
  }

  /** The losses that no further feedback has come to confirm or correct. */
  overdueLosses(nowMs: number): PacketFate<Stream>[] {
    return this.release(nowMs - this.options.reorderWindowMs - this.watch.intervalMs, []);
  }

  /** Every loss that is still held, for when the stream is over. */
  remainingLosses(): PacketFate<Stream>[] {
    return this.release(Infinity, []);
  }

  /** To report a gap of our own making as lost is honest, and so may be a report on what we have forgotten. */
  private isImpossible(sequence: number, metric: number): boolean {
    const { highest, formerHighest, floor } = this.log;
    if (formerHighest !== undefined && formerHighest - extendSequence(sequence, formerHighest) >= 0) {
      if (formerHighest >= floor - 1) return false;
    }
    const extended = extendSequence(sequence, highest);
    return extended > highest || (extended >= floor && isReceived(metric));
  }

  private flag(row: number, flag: number): number {
    const value = this.log.valueAt(row) | flag;
    this.log.setValue(row, value);
    return value;
  }

  /** Until `time` has run, `delayMs` holds the arrival time offset. */
  private settle(row: number, metric: number): Draft<Stream> {
    const value = this.flag(row, SETTLED);
    return {
      stream: this.stream,
      sequence: this.log.sequenceAt(row),
      bytes: value >> SIZE_SHIFT,
      sentMs: this.log.timeAt(row),
      received: isReceived(metric),
      delayMs: metricOffsetMs(metric),
      ecn: metricEcn(metric),
      sentEcn: (value & ECN_MASK) as Ecn,
    };
  }

  /** Turns offsets into delays, and gives the round trip of the packet that was sent last. */
  private time(results: Draft<Stream>[], reportTimestamp: number, nowMs: number): number | undefined {
    let reportMs = this.clock.read(reportTimestamp, nowMs);
    const last = results.findLast((result) => result.delayMs !== undefined);
    let rttMs: number | undefined;
    if (last?.delayMs !== undefined && nowMs - last.sentMs < HISTORY_MS) {
      rttMs = Math.max(0, nowMs - last.sentMs - last.delayMs);
      reportMs += this.clock.correct(reportMs - last.delayMs - last.sentMs, rttMs, nowMs);
    }
    let longestOffsetMs = 0;
    for (const result of results) {
      if (result.delayMs === undefined) continue;
      longestOffsetMs = Math.max(longestOffsetMs, result.delayMs);
      result.delayMs = reportMs - result.delayMs - result.sentMs;
    }
    this.watch.heard(nowMs, results[results.length - 1].sentMs, longestOffsetMs, rttMs);
    return rttMs;
  }

  private release(reportedByMs: number, results: Draft<Stream>[]): Draft<Stream>[] {
    let count = 0;
    for (; count < this.held.length && this.held[count].reportedMs <= reportedByMs; count++) {
      const { sequence } = this.held[count];
      const row = this.log.rowFrom(sequence);
      if (sequence >= this.log.floor && !(this.log.valueAt(row) & SETTLED)) results.push(this.settle(row, 0));
    }
    if (count > 0) this.held.splice(0, count);
    return results;
  }

  /** Up to the first gap, which a late packet may yet fill. */
  private forgetSettled(): void {
    const { log } = this;
    const first = log.floor > -Infinity || log.length === 0 ? log.floor : log.sequenceAt(0);
    let rows = 0;
    while (rows < log.length && log.valueAt(rows) & SETTLED && log.sequenceAt(rows) === first + rows) rows++;
    log.forget(rows);
  }

  /** A packet that no feedback has covered is dropped with no result: it may well have arrived. */
  private expire(nowMs: number): void {
    const { log } = this;
    const { length } = log;
    const oldestMs = nowMs - (this.isAnswered ? HISTORY_MS : FIRST_HISTORY_MS);
    const isDone = (value: number, timeMs: number): boolean =>
      (value & SETTLED) !== 0 || (timeMs < oldestMs && !(value & REPORTED_LOST));
    let rows = Math.max(0, length - MAX_ROWS);
    while (rows < length && isDone(log.valueAt(rows), log.timeAt(rows))) rows++;
    log.forget(rows);
    this.expireAtRows = log.length + (log.length >> 2) + 32;
  }
}

/** Whether one of the next packets came before this one. Its neighbours may have been sent again with it. */
function wasOvertaken(metrics: Block['metrics'], index: number): boolean {
  const offsetMs = metricOffsetMs(metrics[index]) ?? Infinity;
  const end = Math.min(metrics.length, index + MAX_MISORDER);
  for (let next = index + 1; next < end; next++)
    if ((metricOffsetMs(metrics[next]) ?? 0) > offsetMs) return true;
  return false;
}
