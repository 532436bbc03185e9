import { EMPTY, Observable, Subject } from 'rxjs';
import type { Format } from '../pad.js';
import type { Link } from './link.js';
import { type Mailbox, outsideElements, type Receive } from './mailbox.js';
import type { Node } from './node.js';

export interface PadCounters {
  readonly items: number;
  readonly bytes: number;
}

interface Listener {
  next(this: void, item: unknown): void;
  complete?(): void;
}

/** Where a link's items go. */
export interface Inlet {
  accept(item: unknown): void;
}

/** An item that is only passed on was checked at the pad before. One in so many is checked again, for changes in place. */
const RECHECK_EVERY = 64;
let lastChecked: unknown;

/** The observable that an element is given for an input. */
export class InputObservable extends Observable<unknown> {
  constructor(readonly pad: InputPad) {
    super((subscriber) =>
      pad.listen({ next: (item) => subscriber.next(item), complete: () => subscriber.complete() }),
    );
  }
}

function sum(a: PadCounters, b: PadCounters): PadCounters {
  return { items: a.items + b.items, bytes: a.bytes + b.bytes };
}

export class InputPad implements Inlet {
  readonly observable = new InputObservable(this);
  readonly links = new Set<Link>();
  /** The links that draining waits for, and that have not ended yet. */
  readonly awaited = new Set<Link>();
  /** A source that is no guest has ended. */
  hasSeenEnd = false;
  completed = false;
  private earlier: PadCounters = { items: 0, bytes: 0 };
  /** Replaced, never changed, so that a listener may leave while an item is going round. */
  private listeners: readonly Listener[] = [];
  /** The sole listener itself, where there is one: a call between costs as much as most elements' work. */
  private direct: Receive;
  private readonly mailbox: Mailbox;

  constructor(
    readonly node: Node,
    readonly name: string,
    readonly format: Format<unknown>,
    readonly isFeedback: boolean,
  ) {
    this.mailbox = node.mailbox;
    this.direct = this.toListeners;
  }

  get counters(): PadCounters {
    return [...this.links].map((link) => link.carried).reduce(sum, this.earlier);
  }

  /** Keeps the count of a link that no longer carries anything. */
  addCarried(counters: PadCounters): void {
    this.earlier = sum(this.earlier, counters);
  }

  listen(listener: Listener): () => void {
    if (this.completed) listener.complete?.();
    else this.setListeners([...this.listeners, listener]);
    return () => this.setListeners(this.listeners.filter((each) => each !== listener));
  }

  accept(item: unknown): void {
    this.mailbox.deliver(this.direct, item, this.toListeners);
  }

  private readonly toListeners: Receive = (item) => {
    const { listeners } = this;
    for (let index = 0; index < listeners.length; index++) listeners[index].next(item);
  };

  sourceEnded(link: Link, isGuest = link.isGuest): void {
    if (!this.awaited.has(link)) return;
    this.mailbox.enter(() => {
      if (!this.awaited.delete(link)) return;
      this.hasSeenEnd ||= !isGuest;
      if (this.awaited.size > 0) return;
      if (this.hasSeenEnd) this.complete();
      this.node.drainIfInputsEnded();
    });
  }

  complete(): void {
    this.completed = true;
    for (const listener of this.disconnect()) listener.complete?.();
  }

  disconnect(): readonly Listener[] {
    const { listeners } = this;
    this.setListeners([]);
    return listeners;
  }

  private setListeners(listeners: readonly Listener[]): void {
    this.listeners = listeners;
    this.direct = listeners.length === 1 ? listeners[0].next : this.toListeners;
  }
}

export class OutputPad {
  readonly links = new Set<Link>();
  items = 0;
  bytes = 0;
  completed = false;
  taps: Subject<unknown> | undefined = undefined;
  /** Lets a reload hand its links and taps to a successor. */
  beforeEnd: (() => void) | undefined = undefined;
  private inlets: readonly Inlet[] | undefined = undefined;
  private readonly mailbox: Mailbox;
  /** The format's, kept here because formats come in many shapes. */
  private readonly check: Format<unknown>['check'];
  private readonly sizeOf: Format<unknown>['sizeOf'];

  constructor(
    readonly node: Node,
    readonly name: string,
    readonly format: Format<unknown>,
  ) {
    this.mailbox = node.mailbox;
    ({ check: this.check, sizeOf: this.sizeOf } = format);
  }

  /** The links have changed. An item that is going round is not affected, and the next one puts them in force. */
  rewire(): void {
    this.inlets = undefined;
  }

  /** An emission from a socket's or a promise's callback puts the element on the call stack too. */
  emit(item: unknown): void {
    if (!this.mailbox.busy) return this.mailbox.deliver(this.emitInside, item);
    if (this.completed) return;
    const { check, sizeOf } = this;
    if (check && (item !== lastChecked || this.items % RECHECK_EVERY === 0)) check((lastChecked = item));
    this.items++;
    if (sizeOf) this.bytes += sizeOf(item);
    if (this.taps?.observed) this.showTaps(item);
    const inlets = this.inlets ?? this.wire();
    for (let index = 0; index < inlets.length; index++) inlets[index].accept(item);
  }

  complete(): void {
    if (this.completed) return;
    this.beforeEnd?.();
    this.completed = true;
    outsideElements(() => this.taps?.complete());
    this.taps = undefined;
    for (const link of this.links) link.to.sourceEnded(link);
  }

  tap(): Observable<unknown> {
    return this.completed ? EMPTY : (this.taps ??= new Subject()).asObservable();
  }

  private readonly emitInside: Receive = (item) => this.emit(item);

  private wire(): readonly Inlet[] {
    return (this.inlets = [...this.links].flatMap((link) => link.inlet ?? []));
  }

  private showTaps(item: unknown): void {
    outsideElements(() => this.taps?.next(item));
  }
}
