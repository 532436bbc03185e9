import { getSystemErrorName } from 'node:util';
import { MAX_QUEUED_DATAGRAMS, MAX_SEND_BYTES, type Outgoing, type SocketOptions } from '../socket.js';
import { waitUntil } from '../wait.js';
import { BATCH, WRITABLE } from './binding.js';
import type { Descriptor, Native } from './descriptor.js';

const MAX_RETRIES = 3;
/** A long turn writes as it goes. One that relays a single batch does not, since `sent` would have to queue. */
const WRITE_AT = 2 * BATCH;
const CANNOT_SEGMENT = ['EIO', 'ENOPROTOOPT', 'ENOTSUP', 'EOPNOTSUPP'];

/** The sending half of a native socket. What is sent in one turn goes to the kernel in one call. */
export class Writer {
  private queue: Outgoing[] = [];
  private isScheduled = false;
  private isWriting = false;
  private isBlocked = false;
  private retries = 0;

  constructor(
    private readonly native: Native,
    private readonly descriptor: Descriptor,
    private readonly options: SocketOptions,
    /** Lowered whenever the kernel refuses a run. */
    public maxSegmentBytes: number,
  ) {}

  send(outgoing: Outgoing): void {
    const { listener } = this.options;
    if (outgoing.datagram.data.length > MAX_SEND_BYTES) return listener.undelivered('EMSGSIZE', outgoing.to);
    if (this.queue.length >= MAX_QUEUED_DATAGRAMS) return listener.undelivered('EAGAIN', outgoing.to);
    this.queue.push(outgoing);
    if (this.isBlocked) return;
    if (this.queue.length >= WRITE_AT) return this.write();
    if (this.isScheduled) return;
    this.isScheduled = true;
    this.native.turn.atEnd(this.endTurn);
  }

  write(): void {
    if (this.isWriting) return;
    this.isWriting = true;
    try {
      let hasRoom = true;
      while (hasRoom && this.queue.length > 0) hasRoom = this.writeBatch();
      this.setBlocked(!hasRoom);
    } catch (error) {
      this.options.listener.failed(error);
    } finally {
      this.isWriting = false;
    }
  }

  async flush(): Promise<void> {
    this.write();
    await waitUntil(() => this.queue.length === 0);
    this.giveUp(this.queue.length, 'EAGAIN');
    this.setBlocked(false);
  }

  private readonly endTurn = (): void => {
    this.isScheduled = false;
    this.write();
  };

  /** Says whether the kernel may have room for more. */
  private writeBatch(): boolean {
    const { addon, outbox } = this.native;
    const departures = outbox.pack(this.queue, this.descriptor.address, this.maxSegmentBytes);
    const timeMs = this.options.clock.now();
    const result = addon.send(this.descriptor.fd, departures);
    if (result > 0) {
      const taken = this.take(outbox.datagramsIn(result));
      this.options.listener.sent?.(taken, timeMs);
      return true;
    }
    const code = getSystemErrorName(result);
    if (code === 'EAGAIN') return false;
    this.recover(code, outbox.datagramsIn(1), timeMs);
    return true;
  }

  /** Deals with the failure of a departure of `count` datagrams. */
  private recover(code: string, count: number, timeMs: number): void {
    // An ICMP error for an earlier datagram fails the next send, though nothing is wrong with that one.
    const wasEarlier = this.descriptor.reportErrors() || code === 'ECONNREFUSED';
    if (code === 'ENOBUFS') {
      // The interface's queue is the path's first hop: hiding its loss would blind the circuit breakers.
      const lost = this.giveUp(count, code);
      this.options.listener.sent?.(lost, timeMs);
    } else if (wasEarlier && this.retries < MAX_RETRIES) {
      this.retries++;
    } else if (count > 1 && (code === 'EINVAL' || code === 'EMSGSIZE')) {
      // Segments cannot be fragmented, so this size is above the path's MTU.
      this.maxSegmentBytes = this.queue[0].datagram.data.length - 1;
    } else if (count > 1 && CANNOT_SEGMENT.includes(code)) {
      // The route cannot segment at all, as through IPsec.
      this.maxSegmentBytes = 0;
    } else {
      this.giveUp(count, code);
    }
  }

  private take(count: number): Outgoing[] {
    this.retries = 0;
    if (count < this.queue.length) return this.queue.splice(0, count);
    const all = this.queue;
    this.queue = [];
    return all;
  }

  private giveUp(count: number, code: string): Outgoing[] {
    const batch = this.take(count);
    for (const { to } of batch) this.options.listener.undelivered(code, to);
    return batch;
  }

  private setBlocked(isBlocked: boolean): void {
    if (isBlocked === this.isBlocked) return;
    this.isBlocked = isBlocked;
    this.descriptor.watch(WRITABLE, isBlocked);
    // A source that resumes may send at once, and must find the writer free.
    queueMicrotask(() => this.options.listener.blocked(isBlocked));
  }
}
