import { LeakyBucket } from './leaky-bucket.js';

export interface Queued<Packet> {
  readonly packet: Packet;
  readonly bytes: number;
  /** The same for all packets of one frame: the RTP timestamp. */
  readonly frame: number;
  readonly arrivalMs: number;
  /** Counts arrivals over all lanes. */
  readonly order: number;
  next: Queued<Packet> | undefined;
}

/** One stream's way through a pacer: its packets in order, its own rate, and the frame it is in. */
export class Lane<Packet> {
  /** Lanes with a higher one are served first. */
  priority = 0;
  readonly bucket: LeakyBucket;
  head: Queued<Packet> | undefined = undefined;
  bytes = 0;
  /** Whether it is in one of the pacer's heaps, and its place there. */
  scheduled = false;
  rank = 0;
  turn = 0;
  private tail: Queued<Packet> | undefined = undefined;
  private frame = NaN;
  private frameArrivalMs = 0;
  private frameBegun = false;

  constructor(
    burstMs: number,
    private readonly maxDelayMs: number,
  ) {
    this.bucket = new LeakyBucket(burstMs);
  }

  /** Whether a packet of this frame would be the frame's first. */
  beginsFrame(frame: number): boolean {
    return frame !== (this.tail?.frame ?? this.frame);
  }

  push(queued: Queued<Packet>): void {
    if (this.tail) this.tail.next = queued;
    else this.head = queued;
    this.tail = queued;
    this.bytes += queued.bytes;
  }

  /** Removes the head, which is either sent or dropped. The first of a frame settles the frame's fate. */
  shift(sent: boolean): Queued<Packet> {
    const head = this.head as Queued<Packet>;
    if (!this.continuesFrame(head)) {
      this.frame = head.frame;
      this.frameArrivalMs = head.arrivalMs;
      this.frameBegun = sent;
    }
    this.head = head.next;
    if (this.head === undefined) this.tail = undefined;
    this.bytes -= head.bytes;
    return head;
  }

  /**
   * Whether the head must be dropped. A frame that has not begun to leave in time goes as a whole.
   * One that has begun gets as long again, since its start is of no use without the rest.
   */
  isHeadLate(nowMs: number): boolean {
    const { head } = this;
    if (head === undefined) return false;
    const waitedMs = nowMs - head.arrivalMs;
    if (!this.continuesFrame(head)) return waitedMs > this.maxDelayMs;
    return !this.frameBegun || waitedMs > 2 * this.maxDelayMs;
  }

  /** The limit in time keeps a stream whose timestamp is stuck from being one endless frame. */
  private continuesFrame({ frame, arrivalMs }: Queued<Packet>): boolean {
    return frame === this.frame && arrivalMs - this.frameArrivalMs <= this.maxDelayMs;
  }
}
