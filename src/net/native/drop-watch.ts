import { type Addon, BATCH } from './binding.js';
import type { Descriptor } from './descriptor.js';

const AFTER_BACKLOG_MS = 100;
const ROUTINE_MS = 1000;
/** The most that the kernel charges a socket's buffer for one datagram. */
const MAX_CHARGE_BYTES = 65_536;

/** Reads the kernel's count of the datagrams that it dropped for one socket. */
export class DropWatch {
  private drops = 0;
  private timer: NodeJS.Timeout | undefined = undefined;
  private routineMs = 0;
  /** A smaller batch than this cannot have come from a full buffer. */
  private readonly backlog: number;

  constructor(
    private readonly addon: Addon,
    private readonly descriptor: Descriptor,
    receiveBufferBytes: number,
    private readonly onOverflow: (count: number) => void,
  ) {
    this.backlog = Math.min(BATCH, Math.floor(receiveBufferBytes / MAX_CHARGE_BYTES));
  }

  /** A timer costs as much as fifty packets, so only a backlog sets one. Rarer causes wait for a later batch. */
  afterBatch(count: number, timeMs: number): void {
    if (count >= this.backlog) {
      this.timer ??= setTimeout(this.check, AFTER_BACKLOG_MS).unref();
    } else if (timeMs >= this.routineMs) {
      this.routineMs = timeMs + ROUTINE_MS;
      this.check();
    }
  }

  readonly check = (): void => {
    this.stop();
    if (this.descriptor.fd < 0) return;
    const { drops } = this.addon.inspect(this.descriptor.fd);
    const count = (drops - this.drops) >>> 0;
    this.drops = drops;
    if (count > 0) this.onOverflow(count);
  };

  stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }
}
