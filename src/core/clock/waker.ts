/** Node's timers overflow past this. */
export const LONGEST_WAIT_MS = 2 ** 31 - 1;

/** The one timer of the event loop that a real clock keeps. It may wake the clock too early, but not late. */
export interface Waker {
  /** `waitMs` is the whole milliseconds until the clock's `dueMs`. */
  set(dueMs: number, waitMs: number): void;
  /** Until the next `set`, it holds nothing and keeps no process alive. */
  stop(): void;
}

export class NodeWaker implements Waker {
  private timeout: NodeJS.Timeout | undefined = undefined;
  private dueMs = Infinity;

  constructor(private readonly wake: () => void) {}

  set(dueMs: number, waitMs: number): void {
    // Node wakes for a timeout even after it was cleared, so putting one off saves nothing.
    if (dueMs >= this.dueMs) return;
    clearTimeout(this.timeout);
    this.dueMs = dueMs;
    this.timeout = setTimeout(this.ring, waitMs);
  }

  stop(): void {
    clearTimeout(this.timeout);
    this.timeout = undefined;
    this.dueMs = Infinity;
  }

  private readonly ring = (): void => {
    this.timeout = undefined;
    this.dueMs = Infinity;
    this.wake();
  };
}
