import { catchSubscriberErrors } from './rxjs-errors.js';

/** A loop that goes round this often, or queues this much, without yielding is taken never to yield. */
const MAX_GENERATIONS = 100_000;
const MAX_QUEUED = 1_000_000;
/** With this many elements on the call stack, the next waits for it to unwind: a long chain would overflow it. */
const MAX_DEPTH = 100;

/** Takes an item: for an input pad's listeners, or for an output pad's links. */
export interface Receiver {
  receive(item: unknown): void;
}

/** An output pad that holds a batch. */
export interface Gatherer {
  passOn(): void;
}

interface MailboxOwner {
  fail(error: unknown): void;
  failOnEndlessLoop(): void;
}

/** Something of an element's that hangs on what outlives the element. */
export interface Holding {
  elementClosed(): void;
}

interface Waiting {
  readonly receiver: Receiver;
  readonly item: unknown;
  readonly generation: number;
}

const CALLER: Receiver = { receive: (callback) => (callback as () => void)() };
/** What is queued for it is not thrown away with an endless loop. */
const SURE_CALLER: Receiver = { ...CALLER };
const ENDER: Receiver = { receive: (mailbox) => (mailbox as Mailbox).endBatch() };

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
export class Mailbox<Owner extends MailboxOwner = MailboxOwner> {
  /** It starts busy, and holds all that comes until it is opened. */
  busy = true;
  /** What its element emits is gathered, by one pad at a time, so that the order of its emissions is kept. */
  isBatching = false;
  gatherer: Gatherer | undefined = undefined;
  /** Most elements have one at most, which needs no set. */
  private holdings: Holding | Set<Holding> | undefined = undefined;
  private holds = 0;
  private queue: Waiting[] | undefined = undefined;

  constructor(readonly owner: Owner) {}

  get hasWorkWaiting(): boolean {
    return this.queue !== undefined || waitingForStack.length > 0;
  }

  /** Runs the element's code now or, if the mailbox is busy, once it is free. */
  enter(callback: () => void): void {
    this.deliver(CALLER, callback);
  }

  /** The same for news that is told only once, which the element's next run needs if this one fails. */
  enterSurely(callback: () => void): void {
    this.deliver(SURE_CALLER, callback);
  }

  /** As `enter`, for a receiver and its item, which spares each packet a closure. */
  deliver(receiver: Receiver, item: unknown): void {
    if (this.busy || depth >= MAX_DEPTH) return this.putOff(receiver, item);
    this.busy = true;
    this.run(receiver, item);
    this.open();
  }

  /** Runs the element's code now, busy or not. */
  call(callback: () => void): void {
    this.run(CALLER, callback);
  }

  /** Delivers, and passes on as batches what the element then emits. If it would have to wait, it does nothing. */
  tryBatch(receiver: Receiver, item: unknown): boolean {
    if (this.busy || depth >= MAX_DEPTH) return false;
    this.busy = this.isBatching = true;
    this.run(receiver, item);
    if (this.gatherer) this.run(ENDER, this);
    this.isBatching = false;
    this.open();
    return true;
  }

  batch(emitAll: () => void): void {
    if (!this.tryBatch(CALLER, emitAll)) emitAll();
  }

  /** Passes on what has been gathered. */
  passOn(): void {
    for (let pad = this.gatherer; pad; pad = this.gatherer) {
      this.gatherer = undefined;
      pad.passOn();
    }
  }

  endBatch(): void {
    this.passOn();
    this.isBatching = false;
  }

  open(): void {
    if (this.queue) this.flush();
    this.busy = this.holds > 0;
  }

  addHolding(holding: Holding): void {
    const { holdings } = this;
    if (holdings instanceof Set) holdings.add(holding);
    else this.holdings = holdings ? new Set([holdings, holding]) : holding;
  }

  removeHolding(holding: Holding): void {
    if (this.holdings instanceof Set) this.holdings.delete(holding);
    else if (this.holdings === holding) this.holdings = undefined;
  }

  takeHoldings(): Holding[] {
    const { holdings = [] } = this;
    this.holdings = undefined;
    return holdings instanceof Set ? [...holdings] : [holdings].flat();
  }

  /** Queues all that comes until `work` is done. */
  async holdWhile(work: () => Promise<void>): Promise<void> {
    this.holds++;
    this.busy = true;
    await work();
    this.holds--;
    this.open();
  }

  private putOff(receiver: Receiver, item: unknown): void {
    (this.queue ??= []).push({ receiver, item, generation: generation + 1 });
    if (!this.busy) waitingForStack.push(this);
    this.busy = true;
  }

  private run(receiver: Receiver, item: unknown): void {
    const outer = running;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- it records who is running
    running = this;
    depth++;
    try {
      receiver.receive(item);
    } catch (error) {
      this.owner.fail(error);
    } finally {
      running = outer;
      if (--depth === 0 && waitingForStack.length > 0) openWaiting();
    }
  }

  private flush(): void {
    const outer = generation;
    while (this.queue && this.holds === 0) {
      const waiting = this.queue;
      this.queue = undefined;
      if (waiting[0].generation > MAX_GENERATIONS || waiting.length > MAX_QUEUED) {
        generation = 0;
        for (const { receiver, item } of waiting) if (receiver === SURE_CALLER) this.putOff(receiver, item);
        this.owner.failOnEndlessLoop();
        continue;
      }
      let next = 0;
      for (; next < waiting.length && this.holds === 0; next++) {
        generation = waiting[next].generation;
        this.run(waiting[next].receiver, waiting[next].item);
      }
      if (next < waiting.length) this.queue = waiting.slice(next).concat(this.queue ?? []);
    }
    generation = outer;
  }
}

function openWaiting(): void {
  depth++;
  while (waitingForStack.length > 0) waitingForStack.shift()?.open();
  depth--;
}

/** Tells it when the element whose code is running closes. Gives the function that takes this back. */
export function onElementClose(holding: Holding): () => void {
  const mailbox = running;
  mailbox?.addHolding(holding);
  return () => mailbox?.removeHolding(holding);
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
