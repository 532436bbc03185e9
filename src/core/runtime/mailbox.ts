import { catchSubscriberErrors } from './rxjs-errors.js';

/** A loop that goes round this often, or queues this much, without yielding is taken never to yield. */
const MAX_GENERATIONS = 100_000;
const MAX_QUEUED = 1_000_000;
/** With this many elements on the call stack, the next waits for it to unwind: a long chain would overflow it. */
const MAX_DEPTH = 100;

/** Takes an item: for an input pad's listeners, or for an output pad's links. */
export type Receive = (item: unknown) => void;

const call: Receive = (callback) => (callback as () => void)();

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
  /** What its element holds on to in things that outlive it. */
  readonly releases = new Set<() => void>();
  private holds = 0;
  private queue: { receive: Receive; item: unknown; generation: number }[] = [];

  constructor(
    private readonly onError: (error: unknown) => void,
    private readonly onEndlessLoop: () => void,
  ) {}

  get hasWorkWaiting(): boolean {
    return this.queue.length > 0 || waitingForStack.length > 0;
  }

  /** Runs the element's code now or, if the mailbox is busy, once it is free. */
  enter(callback: () => void): void {
    this.deliver(call, callback);
  }

  /** The same for `receive(item)`, which spares each packet a closure. An item that has to wait goes to `later`. */
  deliver(receive: Receive, item: unknown, later = receive): void {
    if (this.busy || depth >= MAX_DEPTH) return this.putOff(later, item);
    this.busy = true;
    this.run(receive, item);
    this.open();
  }

  /** Runs the element's code now, busy or not. */
  call(callback: () => void): void {
    this.run(call, callback);
  }

  open(): void {
    if (this.queue.length > 0) this.flush();
    this.busy = this.holds > 0;
  }

  takeReleases(): (() => void)[] {
    const releases = [...this.releases];
    this.releases.clear();
    return releases;
  }

  /** Queues all that comes until `work` is done. */
  async holdWhile(work: () => Promise<void>): Promise<void> {
    this.holds++;
    this.busy = true;
    await work();
    this.holds--;
    this.open();
  }

  private putOff(receive: Receive, item: unknown): void {
    this.queue.push({ receive, item, generation: generation + 1 });
    if (!this.busy) waitingForStack.push(this);
    this.busy = true;
  }

  private run(receive: Receive, item: unknown): void {
    const outer = running;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- it records who is running
    running = this;
    depth++;
    try {
      receive(item);
    } catch (error) {
      this.onError(error);
    } finally {
      running = outer;
      if (--depth === 0 && waitingForStack.length > 0) openWaiting();
    }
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
        this.run(batch[next].receive, batch[next].item);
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

/** Calls `release` when the element whose code is running closes. Gives the function that takes this back. */
export function onElementClose(release: () => void): () => void {
  const releases = running?.releases.add(release);
  return () => void releases?.delete(release);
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
