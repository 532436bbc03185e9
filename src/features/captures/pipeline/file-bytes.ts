import { statSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { fileErrorReason, InputError } from '../../../core/errors.js';
import { fileStream } from '../../../core/file-stream.js';
import { peek } from '../../../core/streams/peek.js';

/** The thread pool reads the next chunk while this one is parsed. With small ones, the handover costs more. */
const CHUNK_BYTES = 1024 * 1024;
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
  private stream: Readable | undefined = undefined;

  constructor(private readonly path: string) {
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
  }

  private async *stored(): AsyncGenerator<Uint8Array> {
    try {
      for await (const chunk of this.open()) {
        this.bytesRead += chunk.length;
        yield chunk;
      }
    } catch (error) {
      throw this.unreadable(error);
    }
  }

  private open(): AsyncIterable<Uint8Array> {
    return (this.stream = this.path === '-' ? process.stdin : fileStream(this.path, CHUNK_BYTES));
  }

  private unreadable(error: unknown): InputError {
    return new InputError(`${this.name} cannot be read: ${fileErrorReason(error)}`);
  }
}
