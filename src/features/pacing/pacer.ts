import TinyQueue from 'tinyqueue';
import { AutoRate } from './auto-rate.js';
import { Lane } from './lane.js';
import { LeakyBucket } from './leaky-bucket.js';

function byTurn(a: { readonly turn: number }, b: { readonly turn: number }): number {
  return a.turn < b.turn ? -1 : Number(a.turn > b.turn);
}

const MAX_QUEUED_BYTES = 64 * 2 ** 20;
const MAX_QUEUED_PACKETS = 65_536;
/** A lane that waits on its own rate is looked at this often, in case the rate has changed. */
const RECHECK_MS = 20;
const AUTO_HORIZON_MS = 200;

export type PacerDrop = 'too-late' | 'queue-full';

export interface PacerOptions<Packet> {
  readonly burstMs: number;
  /** How long a frame may wait before it begins to leave. */
  readonly maxDelayMs: number;
  send(packet: Packet): void;
  drop(reason: PacerDrop): void;
}

/** Sends the packets of many lanes within one rate: by priority, and then in the order they came. */
export class Pacer<Packet> {
  queuedPackets = 0;
  queuedBytes = 0;
  private readonly bucket: LeakyBucket;
  private auto: AutoRate | undefined = undefined;
  private arrivals = 0;
  /** Lanes that wait for the shared rate, by their head's order, and for their own, by time. */
  private readonly ready = new TinyQueue<Lane<Packet>>([], (a, b) =>
    a.rank === b.rank ? byTurn(a, b) : b.rank - a.rank,
  );
  private readonly held = new TinyQueue<Lane<Packet>>([], byTurn);

  constructor(private readonly options: PacerOptions<Packet>) {
    this.bucket = new LeakyBucket(options.burstMs);
  }

  get bitsPerSecond(): number {
    return this.bucket.bitsPerSecond;
  }

  /** Infinity leaves only the lanes' own rates. */
  setRate(rate: number | 'auto', nowMs: number): void {
    const horizonMs = Math.min(AUTO_HORIZON_MS, this.options.maxDelayMs / 2);
    this.auto = rate === 'auto' ? new AutoRate(horizonMs) : undefined;
    if (rate !== 'auto') this.bucket.setRate(rate, nowMs);
  }

  makeLane(): Lane<Packet> {
    return new Lane(this.options.burstMs, this.options.maxDelayMs);
  }

  /** About how long a packet that joined the lane now would wait. */
  backlogMs(lane: Lane<Packet>): number {
    return Math.max(this.bucket.durationMs(this.queuedBytes), lane.bucket.durationMs(lane.bytes));
  }

  /** Queues a packet; call `release` next. Packets of one frame give the same `frame`. */
  push(lane: Lane<Packet>, packet: Packet, bytes: number, frame: number, nowMs: number): void {
    if (this.auto) {
      const backlogBits = this.queuedBytes * 8 + this.bucket.owedBits(nowMs);
      this.bucket.setRate(this.auto.onPacket(bytes, backlogBits, nowMs), nowMs);
    }
    // A lane that higher priorities starve is never served, so it must shed here.
    this.dropLate(lane, nowMs);
    if (this.queuedBytes + bytes > MAX_QUEUED_BYTES || this.queuedPackets >= MAX_QUEUED_PACKETS) {
      this.options.drop('queue-full');
      return;
    }
    lane.push({ packet, bytes, frame, arrivalMs: nowMs, order: this.arrivals++, next: undefined });
    this.queuedPackets++;
    this.queuedBytes += bytes;
    if (!lane.scheduled) this.schedule(lane, nowMs);
  }

  /** Sends all that is due. Gives the time to call again, or Infinity if nothing waits. */
  release(nowMs: number): number {
    const { ready, held, bucket } = this;
    for (let lane = held.peek(); lane && lane.turn <= nowMs; lane = held.peek()) {
      held.pop();
      this.schedule(lane, nowMs);
    }
    for (let lane = ready.peek(); lane && bucket.nextMs <= nowMs; lane = ready.peek()) {
      ready.pop();
      this.dropLate(lane, nowMs);
      // If its head was dropped, the next one has a later turn.
      if (lane.head?.order === lane.turn) this.sendHead(lane, nowMs);
      this.schedule(lane, nowMs);
    }
    return Math.min(ready.peek() ? bucket.nextMs : Infinity, held.peek()?.turn ?? Infinity);
  }

  private schedule(lane: Lane<Packet>, nowMs: number): void {
    this.dropLate(lane, nowMs);
    lane.scheduled = lane.head !== undefined;
    if (lane.head === undefined) return;
    if (lane.bucket.nextMs > nowMs) {
      lane.turn = Math.min(lane.bucket.nextMs, nowMs + RECHECK_MS);
      this.held.push(lane);
    } else {
      lane.rank = lane.priority;
      lane.turn = lane.head.order;
      this.ready.push(lane);
    }
  }

  private sendHead(lane: Lane<Packet>, nowMs: number): void {
    const { packet, bytes, arrivalMs } = lane.shift(true);
    this.forget(bytes);
    this.bucket.charge(bytes, arrivalMs, nowMs);
    lane.bucket.charge(bytes, arrivalMs, nowMs);
    this.options.send(packet);
  }

  private dropLate(lane: Lane<Packet>, nowMs: number): void {
    while (lane.isHeadLate(nowMs)) {
      this.forget(lane.shift(false).bytes);
      this.options.drop('too-late');
    }
  }

  private forget(bytes: number): void {
    this.queuedPackets--;
    this.queuedBytes -= bytes;
  }
}
