import type { Clock } from '../../../core/clock/clock.js';
import { Alarm } from '../../../media/alarm.js';
import { MAX_COUNT } from '../../../wire/rtcp/codec.js';
import { MINIMUM_INTERVAL_MS, reconsideredIntervalMs } from '../interval.js';
import { SENDER_REPORT_GAP_MS } from './common.js';
import type { Outgoing } from './outgoing.js';

/** Streams due this close together are reported together, and stay together (RFC 8108 section 5.3.2). */
const AGGREGATION_MS = 500;
/** By then a new receiver has had a packet of each stream. */
const HURRIED_MS = 250;

/**
 * When each stream's SR is due. Td is always the 5 s minimum: the circuit breakers' round trips and the
 * far end's timeouts depend on it, and an SR costs a stream about 100 bit/s.
 */
export class SenderSchedule {
  private readonly alarm: Alarm;
  private nextDueMs = Infinity;
  private queue: Outgoing[] = [];

  /** `sendBatch` sends one datagram, taking its streams off the queue. */
  constructor(
    private readonly clock: Clock,
    private readonly random: () => number,
    private readonly sources: () => Iterable<Outgoing>,
    private readonly sendBatch: (queue: Outgoing[]) => void,
  ) {
    this.alarm = new Alarm(clock, () => this.turn());
  }

  /** The first report comes after half the interval (RFC 3550 section 6.3.1). */
  start(source: Outgoing): void {
    this.plan(source, MINIMUM_INTERVAL_MS / 2);
  }

  sendNow(source: Outgoing): void {
    this.plan(source, MINIMUM_INTERVAL_MS);
    this.sendBatch([source]);
  }

  /** Brings every stream's next report forward. */
  hurry(): void {
    const soonMs = this.clock.now() + HURRIED_MS;
    for (const source of this.sources())
      if (source.dueMs < Infinity) source.dueMs = Math.min(source.dueMs, soonMs);
    this.nextDueMs = Math.min(this.nextDueMs, soonMs);
    if (this.queue.length === 0) this.alarm.set(this.nextDueMs);
  }

  stop(): void {
    this.alarm.set(Infinity);
  }

  private plan(source: Outgoing, intervalMs: number): void {
    source.dueMs = this.clock.now() + reconsideredIntervalMs(intervalMs, this.random);
    this.nextDueMs = Math.min(this.nextDueMs, source.dueMs);
    if (this.queue.length === 0) this.alarm.set(this.nextDueMs);
  }

  private turn(): void {
    const nowMs = this.clock.now();
    if (this.queue.length === 0) this.gather(nowMs);
    const next = this.queue
      .splice(0, MAX_COUNT)
      .filter((source) => source.dueMs < Infinity && !source.identity.ended);
    if (next.length > 0) this.sendBatch(next);
    this.queue.unshift(...next);
    this.alarm.set(this.queue.length > 0 ? nowMs + SENDER_REPORT_GAP_MS : this.nextDueMs);
  }

  private gather(nowMs: number): void {
    const followingMs = nowMs + reconsideredIntervalMs(MINIMUM_INTERVAL_MS, this.random);
    this.nextDueMs = Infinity;
    for (const source of this.sources()) {
      if (source.dueMs <= nowMs + AGGREGATION_MS) {
        this.queue.push(source);
        source.dueMs = followingMs;
      }
      this.nextDueMs = Math.min(this.nextDueMs, source.dueMs);
    }
  }
}
