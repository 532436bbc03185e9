import type { Clock } from '../core/clock/clock.js';

const MAX_BUFFERED_BYTES = 4 * 1024 * 1024;
const LAST_FLUSH_MS = 2000;

/** Standard output for a running pipeline. A reader that is slow or gone costs lines, never media. */
export class Output {
  private closed = false;
  private skipped = 0;
  private release: (() => void) | undefined;

  constructor(
    private readonly clock: Clock,
    /** Words the notice that lines were skipped. */
    private readonly notice: (skipped: number) => string,
    /** Called when nobody reads any more. */
    onClosed: () => void,
  ) {
    // Node blocks on a terminal, so Ctrl-S or a stalled SSH session would stop the media.
    const { _handle: handle } = process.stdout as { _handle?: { setBlocking?(blocking: boolean): void } };
    if (process.stdout.isTTY) handle?.setBlocking?.(false);
    process.stdout.on('drain', () => this.letGo());
    process.stdout.on('error', () => {
      this.closed = true;
      this.letGo();
      onClosed();
    });
  }

  get isBacklogged(): boolean {
    return this.closed || process.stdout.writableLength > MAX_BUFFERED_BYTES;
  }

  line(text: string): void {
    if (this.closed) return;
    if (this.isBacklogged && !this.clock.isVirtual) return void this.skipped++;
    if (this.skipped > 0) process.stdout.write(`${this.notice(this.skipped)}\n`);
    this.skipped = 0;
    // Virtual time can wait for the reader.
    if (!process.stdout.write(`${text}\n`)) this.release ??= this.clock.hold();
  }

  /** After a live run, a reader that has stalled must not keep the process from ending. */
  close(): void {
    if (!this.clock.isVirtual) setTimeout(() => process.exit(), LAST_FLUSH_MS).unref();
  }

  private letGo(): void {
    this.release?.();
    this.release = undefined;
  }
}
