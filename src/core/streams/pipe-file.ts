// Writes to a named pipe without ever waiting in the thread pool, which would keep the process from exiting.
import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const LONGEST_POLL_MS = 50;
/** How long the end of a run waits for a reader that takes nothing. */
const PATIENCE_MS = 1000;

export class PipeFile {
  private fd: number | undefined = undefined;
  private patienceMs = Infinity;

  constructor(
    private readonly path: string,
    /** Called each time that a reader is looked for in vain. */
    private readonly onNoReader: () => void = () => undefined,
  ) {}

  async writeFile(bytes: Uint8Array): Promise<void> {
    for (let offset = 0, idleMs = 0; offset < bytes.length;) {
      const written = this.tryWrite(bytes, offset);
      offset += written;
      if (written > 0) idleMs = 0;
      else if (idleMs >= this.patienceMs) throw new Error('nobody reads the pipe');
      else idleMs += await this.rest(idleMs);
    }
  }

  /** What has gone into a pipe cannot be taken back. */
  async truncate(): Promise<void> {}

  /** From here on, a write fails if the reader is absent or stalled. */
  hurry(): void {
    this.patienceMs = PATIENCE_MS;
  }

  async close(): Promise<void> {
    if (this.fd !== undefined) closeSync(this.fd);
    this.fd = undefined;
  }

  private rest(idleMs: number): Promise<number> {
    const waitMs = Math.min(1 + idleMs / 4, LONGEST_POLL_MS);
    return sleep(waitMs, waitMs);
  }

  private tryWrite(bytes: Uint8Array, offset: number): number {
    try {
      this.fd ??= openSync(this.path, constants.O_WRONLY | constants.O_NONBLOCK);
      return writeSync(this.fd, bytes, offset);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'ENXIO') this.onNoReader();
      else if (code !== 'EAGAIN') throw error;
      return 0;
    }
  }
}
