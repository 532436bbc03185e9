import type { TraceLine } from './capacity-trace.js';
import { DelayLine } from './delay-line.js';

/** That of RFC 8867 section 4.2. */
export const DEFAULT_BUFFER_MS = 300;

/** A drop-tail queue in front of a line of limited capacity. It holds no packets, only their times. */
export class Bottleneck {
  /** A change applies to the packets that come after it. */
  bitsPerSecond = Infinity;
  /** A packet that would wait longer than this is dropped. */
  bufferMs = DEFAULT_BUFFER_MS;
  /** If set, it limits the queue in place of `bufferMs`. */
  bufferBytes: number | undefined = undefined;
  /** If set, it gives the capacity in place of `bitsPerSecond`. */
  trace: TraceLine | undefined = undefined;
  private busyUntilMs = -Infinity;
  private readonly waiting = new DelayLine<{ timeMs: number; bytes: number }>();
  private waitingBytes = 0;

  /** How long a packet that came now would wait for its turn. */
  queueDelayMs(nowMs: number): number {
    return Math.max(0, this.busyUntilMs - nowMs);
  }

  /** Gives the time when the packet's last bit has left, or nothing if the buffer is full. */
  enqueue(bytes: number, nowMs: number): number | undefined {
    const waitMs = this.queueDelayMs(nowMs);
    const { bufferBytes } = this;
    if (bufferBytes === undefined ? waitMs > this.bufferMs : this.bytesAt(nowMs) + bytes > bufferBytes)
      return undefined;
    this.busyUntilMs = this.trace?.send(bytes, nowMs) ?? nowMs + waitMs + (bytes * 8000) / this.bitsPerSecond;
    if (bufferBytes !== undefined) {
      this.waiting.add({ timeMs: this.busyUntilMs, bytes });
      this.waitingBytes += bytes;
    }
    return this.busyUntilMs;
  }

  private bytesAt(nowMs: number): number {
    for (let left = this.waiting.take(nowMs); left; left = this.waiting.take(nowMs))
      this.waitingBytes -= left.bytes;
    return this.waitingBytes;
  }
}
