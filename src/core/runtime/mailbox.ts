import { catchSubscriberErrors } from './rxjs-errors.js';

/** A loop that goes round this often, or queues this much, without yielding is taken never to yield. */
const MAX_GENERATIONS = 100_000;
const MAX_QUEUED = 1_000_000;
/** With this many elements on the call stack, the next waits for it to unwind: a long chain would overflow it. */
const MAX_DEPTH = 100;

/** Something that can be called with an item: an input pad's listeners, or an output pad's links. */
export interface Receiver {
  receive(item: unknown): void;
}

const CALL: Receiver = { receive: (callback) => (callback as () => void)() };

/** The mailbox whose element's code is running. */
let running: Mailbox | undefined;
/** How many times the work now running has been queued since the event loop last had a turn. */
let generation = 0;
/** How many elements are on the call stack. */
let depth = 0;
const waitingForStack: Mailbox[] = [];

/**
 * The way into an element. It queues what comes while the element is on the call stack, so that an
 * element is never re-entered, and it catches what the element throws.
 */
export class Mailbox {
  /** It starts busy, and holds all that comes until it is opened. */
  busy = true;
  private holds = 0;
  private queue: { receiver: Receiver; item: unknown; generation: number }[] = [];

  constructor(
    private readonly onError: (error: unknown) => void,
    private readonly onEndlessLoop: () => void,
  ) {}

  get hasWorkWaiting(): boolean {
    return this.queue.length > 0 || waitingForStack.length > 0;
  }

  post(receiver: Receiver, item: unknown): void {
    if (depth >= MAX_DEPTH && !this.busy) {
      this.busy = true;
      waitingForStack.push(this);
    }
    if (this.busy) {
      this.queue.push({ receiver, item, generation: generation + 1 });
      return;
    }
    this.busy = true;
    this.run(receiver, item);
    this.open();
  }

  enter(callback: () => void): void {
    this.post(CALL, callback);
  }

  /** Runs the element's code now, busy or not. */
  call(callback: () => void): void {
    this.run(CALL, callback);
  }

  open(): void {
    if (this.queue.length > 0) this.flush();
    this.busy = this.holds > 0;
  }

  /** Queues all that comes until `work` is done. */
  async holdWhile(work: () => Promise<void>): Promise<void> {
    this.holds++;
    this.busy = true;
    await work();
    this.holds--;
    this.open();
  }

  private run(receiver: Receiver, item: unknown): void {
    const outer = running;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- it records who is running
    running = this;
    depth++;
    try {
      receiver.receive(item);
    } catch (error) {
      this.onError(error);
    } finally {
      running = outer;
      depth--;
    }
    if (depth === 0 && waitingForStack.length > 0) openWaiting();
  }

  private flush(): void {
    const outer = generation;
    while (this.queue.length > 0 && this.holds === 0) {
      const batch = this.queue;
      this.queue = [];
      if (batch[0].generation > MAX_GENERATIONS || batch.length > MAX_QUEUED) {
        generation = 0;
        this.onEndlessLoop();
        continue;
      }
      let next = 0;
      for (; next < batch.length && this.holds === 0; next++) {
        generation = batch[next].generation;
        this.run(batch[next].receiver, batch[next].item);
      }
      if (next < batch.length) this.queue = batch.slice(next).concat(this.queue);
    }
    generation = outer;
  }
}

function openWaiting(): void {
  depth++;
  while (waitingForStack.length > 0) waitingForStack.shift()?.open();
  depth--;
}

/** Runs the application's code, whose exceptions are no element's fault. */
export function outsideElements(callback: () => void): void {
  const outer = running;
  running = undefined;
  try {
    callback();
  } finally {
    running = outer;
  }
}

catchSubscriberErrors((rethrow) => {
  running?.call(rethrow);
  return running !== undefined;
});
