// What one stream has sent, what the far end has said of it, and what has been sent again.
import { isReceived, metricOffsetMs } from '../../wire/rtcp/ccfb.js';
import type { CcfbBlock } from '../../wire/rtcp/types.js';
import { extendSequence } from '../../wire/serial.js';
import { History, type Holdings } from './history.js';
import type { PathEstimate } from './path-estimate.js';

/** Of the packets before a pause, how many are resent when no report on them comes. */
const TAIL_PACKETS = 8;

export interface Resends {
  copies: number;
  lastMs: number;
  /** When to resend it, unless a report has said by then that it arrived. */
  dueMs: number;
  wasReportedLost: boolean;
}

export class ResendLog {
  readonly history: History;
  /** The first number that no report has reached. */
  unreported = 0;
  /** Unset until one is needed, which on a clean path is never. */
  private resends: Map<number, Resends> | undefined = undefined;

  constructor(holdings: Holdings) {
    this.history = new History(holdings);
  }

  restart(sequence: number): void {
    this.history.restart(sequence);
    this.unreported = sequence;
    this.resends = undefined;
  }

  extended(sequence: number): number {
    return extendSequence(sequence, this.history.end);
  }

  add(sequence: number, packet: Uint8Array, nowMs: number, keepMs: number): void {
    const { history } = this;
    history.extend(sequence + 1, nowMs);
    if (history.has(sequence)) history.set(sequence, packet);
    history.forget(nowMs - keepMs);
  }

  /** Lets go of what has arrived, makes what is lost due, and feeds `path`. The report came at `arrivalMs`. */
  read({ beginSequence, metrics }: CcfbBlock, arrivalMs: number, nowMs: number, path: PathEstimate): void {
    const { history } = this;
    const begin = this.extended(beginSequence);
    const end = Math.min(begin + metrics.length, history.end);
    const news = Math.max(begin, this.unreported, history.floor);
    const lastSentMs = history.timeOf(end - 1);
    let lost = 0;
    let bursts = 0;
    for (let sequence = Math.max(begin, history.floor); sequence < end; sequence++) {
      if (isReceived(metrics[sequence - begin])) {
        const resends = sequence < news ? this.resends?.get(sequence) : undefined;
        if (resends?.wasReportedLost) path.wasOnlyLate(nowMs);
        if (resends) resends.wasReportedLost = false;
        this.arrived(sequence);
        // No later report can say anything new of it, so its slot need not wait to grow old.
        if (sequence >= news && !this.resends?.has(sequence)) history.retime(sequence, -Infinity);
      } else if (sequence >= news && (history.get(sequence) || this.resends?.has(sequence))) {
        const resends = this.resendsOf(sequence);
        resends.wasReportedLost = true;
        if (resends.copies === 0) resends.dueMs = nowMs + path.doubtMs(nowMs);
        if (sequence === begin || isReceived(metrics[sequence - begin - 1])) bursts++;
        lost++;
      }
    }
    if (end <= news) return;
    this.unreported = end;
    path.addReport(end - news, lost, bursts, nowMs);
    const heldMs = metricOffsetMs(metrics[end - 1 - begin]);
    if (heldMs !== undefined) path.addRoundTrip(Math.max(0, arrivalMs - lastSentMs - heldMs));
    let first = news;
    while (first < end - 1 && !isReceived(metrics[first - begin])) first++;
    path.addHold(metricOffsetMs(metrics[first - begin]) ?? 0, nowMs);
  }

  arrived(sequence: number): void {
    if (this.history.has(sequence)) this.history.set(sequence, undefined);
  }

  /** The packets that are due to be resent. Each is given once. */
  takeDue(nowMs: number): number[] {
    const due: number[] = [];
    if (!this.resends) return due;
    for (const [sequence, resends] of this.resends) {
      if (sequence < this.history.floor) this.resends.delete(sequence);
      else if (resends.dueMs <= nowMs) {
        resends.dueMs = Infinity;
        due.push(sequence);
      }
    }
    return due;
  }

  /** The last packets, where no report has reached them. A receiver cannot know that it lacks these. */
  tail(): number[] {
    const { history } = this;
    const from = Math.max(this.unreported, history.end - TAIL_PACKETS);
    const sequences: number[] = [];
    for (let sequence = from; sequence < history.end; sequence++)
      if (history.get(sequence)) sequences.push(sequence);
    return sequences;
  }

  resendsOf(sequence: number): Resends {
    this.resends ??= new Map();
    const known = this.resends.get(sequence);
    if (known) return known;
    for (const oldest of this.resends.keys()) {
      if (oldest >= this.history.floor) break;
      this.resends.delete(oldest);
    }
    const resends = { copies: 0, lastMs: -Infinity, dueMs: Infinity, wasReportedLost: false };
    this.resends.set(sequence, resends);
    return resends;
  }
}
