import { Observable, type Subscriber } from 'rxjs';
import type { Format } from '../pad.js';
import type { Inlet, Link, PadCounters } from './link.js';
import { minus, NONE, plus } from './lists.js';
import type { Mailbox, Receiver } from './mailbox.js';
import type { Node } from './node.js';

interface Listener {
  next(this: void, item: unknown): void;
  complete?(): void;
}

function listenFor(this: Observable<unknown>, subscriber: Subscriber<unknown>): () => void {
  const { pad } = this as InputObservable;
  const listener: Listener = { next: (item) => subscriber.next(item), complete: () => subscriber.complete() };
  pad.listen(listener);
  return () => pad.forget(listener);
}

/** The observable that an element is given for an input. */
export class InputObservable extends Observable<unknown> {
  constructor(readonly pad: InputPad) {
    super(listenFor);
  }
}

export class InputPad implements Inlet, Receiver {
  links: readonly Link[] = NONE;
  /** The links that draining waits for, and that have not ended yet. */
  awaited: readonly Link[] = NONE;
  /** A source that is no guest has ended. */
  hasSeenEnd = false;
  completed = false;
  /** What came by links that have since been closed. */
  earlierItems = 0;
  earlierBytes = 0;
  /** The sole listener itself, where there is one. */
  direct: Listener['next'] | undefined = undefined;
  /** Empty if the sole listener is nothing but `direct`, as nearly all are. */
  private listeners: readonly Listener[] = NONE;
  private readonly mailbox: Mailbox;

  constructor(
    readonly node: Node,
    readonly name: string,
    readonly format: Format<unknown>,
    readonly isFeedback: boolean,
  ) {
    this.mailbox = node.mailbox;
  }

  get counters(): PadCounters {
    let { earlierItems: items, earlierBytes: bytes } = this;
    for (const { carried } of this.links) [items, bytes] = [items + carried.items, bytes + carried.bytes];
    return { items, bytes };
  }

  private get allListeners(): readonly Listener[] {
    return this.direct && this.listeners.length === 0 ? [{ next: this.direct }] : this.listeners;
  }

  listen(listener: Listener): void {
    if (this.completed) listener.complete?.();
    else this.setListeners(plus(this.allListeners, listener));
  }

  forget(listener: Listener): void {
    this.setListeners(minus(this.allListeners, listener));
  }

  accept(item: unknown): void {
    this.mailbox.deliver(this, item);
  }

  receive(item: unknown): void {
    const { direct, listeners } = this;
    if (direct) direct(item);
    else for (let index = 0; index < listeners.length; index++) listeners[index].next(item);
  }

  sourceEnded(link: Link, isGuest = link.isGuest): void {
    if (!this.awaited.includes(link)) return;
    this.mailbox.enter(() => {
      if (!this.stopAwaiting(link)) return;
      this.hasSeenEnd ||= !isGuest;
      if (this.awaited.length > 0) return;
      if (this.hasSeenEnd) this.complete();
      this.node.drainIfInputsEnded();
    });
  }

  startAwaiting(link: Link): void {
    if (!this.awaited.includes(link)) this.awaited = plus(this.awaited, link);
  }

  /** Says whether the link was awaited. */
  stopAwaiting(link: Link): boolean {
    const { awaited } = this;
    return awaited !== (this.awaited = minus(awaited, link));
  }

  complete(): void {
    this.completed = true;
    for (const listener of this.disconnect()) listener.complete?.();
  }

  disconnect(): readonly Listener[] {
    const { listeners } = this;
    this.setListeners(NONE);
    return listeners;
  }

  private setListeners(listeners: readonly Listener[]): void {
    this.direct = listeners.length === 1 ? listeners[0].next : undefined;
    this.listeners = this.direct && !listeners[0].complete ? NONE : listeners;
  }
}
