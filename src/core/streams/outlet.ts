import { Readable } from 'node:stream';
import type { ElementContext } from '../context.js';
import { ownBuffer } from './own-bytes.js';

/** A copy, since a reader may change it, or keep it and with it a whole block of received packets. */
function bytesOf(item: unknown): unknown {
  const { data } = item as { data?: unknown };
  return data instanceof Uint8Array ? ownBuffer(data) : item;
}

/** Where an `app-sink`'s items wait for the application. It exists before the element runs, and outlives it. */
export class Outlet {
  /** Called when the reader has taken items, or has gone. */
  onRead: () => void = () => undefined;
  /** What drains from a failed pipeline must not look like a complete stream. */
  hasFailed: () => boolean = () => false;
  stream: Readable | undefined = undefined;
  private readonly queue: unknown[] = [];
  private convert = (item: unknown): unknown => item;
  private wanted = false;
  private ended = false;

  static keyOf(id: string): string {
    return `outlet:${id}`;
  }

  static of(shared: ElementContext['shared'], id: string): Outlet {
    return shared(Outlet.keyOf(id), () => new Outlet());
  }

  get queued(): number {
    return this.queue.length;
  }

  open(bytes: boolean): Readable {
    if (this.stream) return this.stream;
    if (bytes) this.convert = bytesOf;
    this.stream = new Readable({
      objectMode: true,
      read: () => {
        this.wanted = true;
        this.pump();
        this.onRead();
      },
    });
    return this.stream.once('close', () => {
      this.queue.length = 0;
      this.onRead();
    });
  }

  add(item: unknown): void {
    this.queue.push(item);
    this.pump();
  }

  end(): void {
    this.ended = true;
    this.pump();
  }

  private pump(): void {
    while (this.stream && this.wanted && this.queue.length > 0) {
      this.wanted = false;
      // Pushing can make the stream ask for more at once, so its answer must not undo that.
      if (this.stream.push(this.convert(this.queue.shift()))) this.wanted = true;
    }
    if (this.ended && this.queue.length === 0 && !this.hasFailed()) this.stream?.push(null);
  }
}
