import { Observable, type Subscriber } from 'rxjs';
import type { Inlet, Link, PadCounters } from './link.js';
import { minus, NONE, plus } from './lists.js';
import { LivePad } from './live-pad.js';
import type { Receiver } from './mailbox.js';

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

const NOTHING: PadCounters = { items: 0, bytes: 0 };
/** What a pad has taken beyond what the outputs of its open links have counted. Only a change of links makes one. */
const offsets = new WeakMap<InputPad, PadCounters>();

export class InputPad extends LivePad implements Inlet, Receiver {
  /** How many links draining waits for. One counts until its end has come through the mailbox. */
  awaiting = 0;
  /** A source that is no guest has ended. */
  hasSeenEnd = false;
  completed = false;
  /** The sole listener itself, where there is one. */
  direct: Listener['next'] | undefined = undefined;
  /** Empty if the sole listener is nothing but `direct`, as nearly all are. */
  private listeners: readonly Listener[] = NONE;

  protected get chain(): 'nextOfInput' {
    return 'nextOfInput';
  }

  get isFeedback(): boolean {
    return this.kind.isFeedback;
  }

  get counters(): PadCounters {
    let { items, bytes } = offsets.get(this) ?? NOTHING;
    for (const { from, isOpen } of this.links)
      if (isOpen) [items, bytes] = [items + from.items, bytes + from.bytes];
    return { items, bytes };
  }

  private get allListeners(): readonly Listener[] {
    return this.direct && this.listeners.length === 0 ? [{ next: this.direct }] : this.listeners;
  }

  /** Takes away an output's counters as a link from it opens, and adds them as it closes. */
  adjustCounters({ items, bytes }: PadCounters, sign: 1 | -1): void {
    const offset = offsets.get(this) ?? NOTHING;
    if (items > 0)
      offsets.set(this, { items: offset.items + sign * items, bytes: offset.bytes + sign * bytes });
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
    if (!link.isAwaited) return;
    link.isAwaited = false;
    this.mailbox.enterSurely(() => {
      this.hasSeenEnd ||= !isGuest;
      if (--this.awaiting > 0) return;
      if (this.hasSeenEnd) this.complete();
      this.node.drainIfInputsEnded();
    });
  }

  startAwaiting(link: Link): void {
    if (!link.isAwaited) this.awaiting++;
    link.isAwaited = true;
  }

  /** Says whether the link was awaited. */
  stopAwaiting(link: Link): boolean {
    if (!link.isAwaited) return false;
    link.isAwaited = false;
    this.awaiting--;
    return true;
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
