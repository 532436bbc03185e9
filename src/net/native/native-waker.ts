import { getSystemErrorName } from 'node:util';
import type { Waker } from '../../core/clock/waker.js';
import { systemError } from '../socket.js';
import type { Addon, Watcher } from './binding.js';

/** Unlike one of Node's timers, it can be put off without a wake-up, and setting it costs next to nothing. */
export class NativeWaker implements Waker {
  private watcher: Watcher | undefined = undefined;
  private dueMs = Infinity;

  constructor(
    private readonly addon: Addon,
    private readonly wake: () => void,
  ) {}

  set(dueMs: number, waitMs: number): void {
    if (dueMs === this.dueMs) return;
    this.dueMs = dueMs;
    this.addon.rest((this.watcher ??= this.open()), waitMs);
  }

  stop(): void {
    if (this.watcher) this.addon.close(this.watcher);
    this.watcher = undefined;
    this.dueMs = Infinity;
  }

  private open(): Watcher {
    const watcher = (): void => {
      this.dueMs = Infinity;
      this.wake();
    };
    const status = this.addon.openTimer(watcher);
    if (status < 0) throw systemError(getSystemErrorName(status));
    return watcher;
  }
}
