import TinyQueue from 'tinyqueue';
import type { Timer } from './clock.js';

/** Runs its timers' callbacks, so that it can catch what they throw. */
export interface TimerOwner {
  /** Something is to run as soon as the callback returns. */
  readonly hasWorkWaiting?: boolean;
  enter(callback: () => void): void;
}

/** With no more cancelled timers than this, the heap is not worth rebuilding. */
const FEW = 64;

export class QueuedTimer implements Timer {
  /** From when a real clock may fire it, if it is awake anyway. */
  earliestMs: number;

  constructor(
    private readonly queue: TimerQueue,
    readonly timeMs: number,
    readonly order: number,
    /** Both are let go of once it has fired or been cancelled. */
    public callback: (() => void) | undefined,
    public owner: TimerOwner | undefined,
  ) {
    this.earliestMs = timeMs;
  }

  cancel(): void {
    if (!this.callback) return;
    this.queue.remove(this);
    if (this.queue.size === 0) this.queue.onEmptied();
  }

  fire(): void {
    const { callback, owner } = this;
    if (!callback) return;
    this.queue.remove(this);
    if (owner) owner.enter(callback);
    else callback();
  }
}

function compare(a: QueuedTimer, b: QueuedTimer): number {
  return a.timeMs < b.timeMs ? -1 : a.timeMs > b.timeMs ? 1 : a.order - b.order;
}

/** Timers in order. Those set for the same time fire in the order they were set. */
export class TimerQueue {
  /** How many timers have ever been added. */
  added = 0;
  /** How many are waiting. */
  size = 0;
  /** A cancelled timer stays in it until it comes to the top, or until most are cancelled. */
  private heap = new TinyQueue<QueuedTimer>([], compare);

  /** `onEmptied` is called when the last timer is cancelled. */
  constructor(readonly onEmptied: () => void) {}

  get first(): QueuedTimer | undefined {
    return this.size > 0 ? this.heap.peek() : undefined;
  }

  add(timeMs: number, callback: () => void, owner: TimerOwner | undefined): QueuedTimer {
    if (Number.isNaN(timeMs)) throw new RangeError('a timer was set for a time that is not a number');
    const timer = new QueuedTimer(this, timeMs, this.added++, callback, owner);
    this.size++;
    this.heap.push(timer);
    return timer;
  }

  remove(timer: QueuedTimer): void {
    const { heap } = this;
    timer.callback = timer.owner = undefined;
    this.size--;
    while (heap.length > 0 && !heap.peek()?.callback) heap.pop();
    if (heap.length > 2 * this.size + FEW)
      this.heap = new TinyQueue(
        heap.data.filter(({ callback }) => callback),
        compare,
      );
  }

  removeOwned(owner: TimerOwner): void {
    for (const timer of this.heap.data.filter((each) => each.owner === owner)) timer.cancel();
  }
}
