import { closeSync, createReadStream, openSync, readSync, statSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { fileErrorReason, InputError } from '../core/errors.js';
import { peek } from '../streams/peek.js';

/** Small enough to be still in the processor's cache when it is parsed. */
const CHUNK_BYTES = 64 * 1024;
const GZIP_MAGIC_BYTES = 2;

/** The bytes of a file or of standard input, unpacked if they are gzipped. */
export interface ByteSource {
  readonly name: string;
  /** Both count the bytes as they are stored. A pipe has no total. */
  readonly bytesRead: number;
  readonly totalBytes: number | undefined;
  chunks(): AsyncIterator<Uint8Array>;
  close(): void;
}

export class FileBytes implements ByteSource {
  readonly name: string;
  readonly totalBytes: number | undefined;
  bytesRead = 0;
  private stream: Readable | undefined;
  private descriptor: number | undefined;

  /** With `mayBlock`, a file is read without the thread pool, which costs more than the reading does. */
  constructor(
    private readonly path: string,
    private readonly mayBlock: boolean,
  ) {
    this.name = path === '-' ? 'standard input' : path;
    try {
      const stats = path === '-' ? undefined : statSync(path);
      this.totalBytes = stats?.isFile() ? stats.size : undefined;
    } catch (error) {
      throw this.unreadable(error);
    }
  }

  async *chunks(): AsyncGenerator<Uint8Array> {
    const [head, all] = await peek(this.stored(), GZIP_MAGIC_BYTES);
    const isGzip = head[0] === 0x1f && head[1] === 0x8b;
    yield* isGzip ? (await import('./gunzip.js')).gunzip(all) : all;
  }

  close(): void {
    this.stream?.destroy();
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private async *stored(): AsyncGenerator<Uint8Array> {
    try {
      for await (const chunk of this.mayBlock && this.totalBytes !== undefined
        ? this.blocks()
        : this.open()) {
        this.bytesRead += chunk.length;
        yield chunk;
      }
    } catch (error) {
      throw this.unreadable(error);
    }
  }

  private open(): AsyncIterable<Uint8Array> {
    return (this.stream = this.path === '-' ? process.stdin : createReadStream(this.path));
  }

  private *blocks(): Generator<Uint8Array> {
    this.descriptor = openSync(this.path, 'r');
    while (this.descriptor !== undefined) {
      const chunk = Buffer.allocUnsafeSlow(CHUNK_BYTES);
      const bytes = readSync(this.descriptor, chunk);
      if (bytes === 0) return;
      yield chunk.subarray(0, bytes);
    }
  }

  private unreadable(error: unknown): InputError {
    return new InputError(`${this.name} cannot be read: ${fileErrorReason(error)}`);
  }
}
