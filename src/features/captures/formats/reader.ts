// Reads pcap or pcapng as it comes, in chunks of any size.
import { view } from '../../../wire/bytes.js';
import { ByteQueue } from './byte-queue.js';
import { type CaptureFormat, CorruptCapture, type Frame } from './frame.js';
import { PcapFormat } from './pcap.js';
import { PcapngFormat } from './pcapng.js';
import { describeBytes, SNIFF_BYTES } from './sniff.js';

const MAGIC_BYTES = 4;

/** The message says what the file is instead. */
export class NotACapture extends Error {}

export class CaptureReader {
  /** Unset until the first bytes have come. */
  format: CaptureFormat | undefined = undefined;
  /** Where in the file the next record starts. */
  position = 0;
  private readonly bytes = new ByteQueue();
  private isEnded = false;

  /** Frames point into the chunk, so it must not be reused. */
  push(chunk: Uint8Array): void {
    this.bytes.push(chunk);
  }

  /** Says that no more chunks will come. */
  end(): void {
    this.isEnded = true;
  }

  /** Once `next` has given nothing after `end`: whether part of a record is left over. */
  get isCutShort(): boolean {
    return this.bytes.length > 0;
  }

  /** Gives nothing if it needs more bytes. Throws `NotACapture` at the start, and `CorruptCapture` later. */
  next(): Frame | undefined {
    const format = this.format ?? this.open();
    if (!format) return undefined;
    for (;;) {
      const frame = this.readRecord(format);
      if (frame !== undefined) return frame || undefined;
    }
  }

  /** False if the record has not all come. */
  private readRecord(format: CaptureFormat): Frame | undefined | false {
    const { bytes } = this;
    if (!bytes.gather(format.prefixBytes)) return false;
    const size = format.recordBytes(bytes);
    if (!bytes.gather(size)) return false;
    const frame = format.read(bytes, size);
    bytes.skip(size);
    this.position += size;
    return frame;
  }

  private open(): CaptureFormat | undefined {
    const { bytes } = this;
    const format = bytes.gather(MAGIC_BYTES) && (PcapFormat.detect(bytes) ?? PcapngFormat.detect(bytes));
    if (format && this.readHeader(format)) return (this.format = format);
    if (!this.isEnded && (format || bytes.length < SNIFF_BYTES)) return undefined;
    if (format) throw new NotACapture(`it starts like ${format.name}, but ends within the header`);
    if (bytes.length === 0) throw new NotACapture('it is empty');
    const headBytes = Math.min(SNIFF_BYTES, bytes.length);
    bytes.gather(headBytes);
    throw new NotACapture(`it looks like ${describeBytes(view(bytes.data, 0, headBytes))}`);
  }

  private readHeader(format: CaptureFormat): boolean {
    try {
      return this.readRecord(format) !== false;
    } catch (error) {
      if (!(error instanceof CorruptCapture)) throw error;
      throw new NotACapture(`it starts like ${format.name}, but ${error.message}`);
    }
  }
}
