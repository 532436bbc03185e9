// Appends records to a file without ever making the caller wait.
import type { Clock, Timer } from '../../../core/clock/clock.js';

/** This much is written at once. On a real clock less is written after `FLUSH_MS`, which is all that a kill loses. */
const BATCH_BYTES = 256 * 1024;
const FLUSH_MS = 50;

export interface RecorderListener {
  /** Recording has ended for good, and `records` that were waiting are lost. */
  failed(error: unknown, records: number): void;
  /** On a virtual clock, which can wait for the disk. */
  busy(isBusy: boolean): void;
}

export interface RecordFile {
  writeFile(bytes: Uint8Array): Promise<void>;
  truncate(bytes: number): Promise<void>;
}

export class Recorder {
  writtenBytes = 0;
  /** Accepted, and not yet written. */
  pendingBytes = 0;
  hasFailed = false;
  private waiting: Uint8Array[] = [];
  private writing: Promise<void> | undefined = undefined;
  private timer: Timer | undefined = undefined;

  constructor(
    private readonly file: RecordFile,
    private readonly clock: Clock,
    private readonly listener: RecorderListener,
  ) {}

  add(record: Uint8Array): void {
    this.waiting.push(record);
    this.pendingBytes += record.length;
    if (this.pendingBytes >= BATCH_BYTES) void this.flush();
    else if (!this.clock.isVirtual) this.timer ??= this.clock.after(FLUSH_MS, () => void this.flush());
  }

  /** Settles once nothing is waiting. It never rejects. */
  flush(): Promise<void> {
    this.timer?.cancel();
    this.timer = undefined;
    if (this.waiting.length > 0) this.writing ??= this.writeAll();
    return this.writing ?? Promise.resolve();
  }

  private async writeAll(): Promise<void> {
    const release = this.clock.hold();
    if (this.clock.isVirtual) this.listener.busy(true);
    while (this.waiting.length > 0) await this.write(this.waiting.splice(0));
    this.writing = undefined;
    if (this.clock.isVirtual) this.listener.busy(false);
    release();
  }

  /** Each write holds whole records, so the file is readable between any two. */
  private async write(records: readonly Uint8Array[]): Promise<void> {
    const batch = Buffer.concat(records);
    try {
      await this.file.writeFile(batch);
      this.writtenBytes += batch.length;
      this.pendingBytes -= batch.length;
    } catch (error) {
      const lost = records.length + this.waiting.length;
      [this.hasFailed, this.waiting, this.pendingBytes] = [true, [], 0];
      this.listener.failed(error, lost);
      // A full disk may have taken part of a record. Devices and pipes cannot be cut, and need not be.
      await this.file.truncate(this.writtenBytes).catch(() => undefined);
    }
  }
}
