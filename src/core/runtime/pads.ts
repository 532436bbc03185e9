import { Observable, Subject } from 'rxjs';
import type { Format } from '../pad.js';
import { type Mailbox, outsideElements, type Receiver } from './mailbox.js';

interface Listener {
  next(item: unknown): void;
  complete?(): void;
}

/** The observable that an element is given for an input. */
export class InputObservable extends Observable<unknown> {
  constructor(readonly pad: InputPad) {
    super((subscriber) => pad.listen(subscriber));
  }
}

export class InputPad implements Receiver {
  readonly observable = new InputObservable(this);
  readonly sources: OutputPad[] = [];
  /** The links that draining waits for, and that have not ended yet. */
  readonly awaited = new Set<OutputPad>();
  /** Replaced, never changed, so that a listener may leave while an item is going round. */
  private listeners: readonly Listener[] = [];
  private completed = false;

  constructor(
    readonly mailbox: Mailbox,
    private readonly onEnd: () => void,
  ) {}

  listen(listener: Listener): () => void {
    if (this.completed) listener.complete?.();
    else this.listeners = [...this.listeners, listener];
    return () => void (this.listeners = this.listeners.filter((each) => each !== listener));
  }

  receive(item: unknown): void {
    const { listeners } = this;
    for (let index = 0; index < listeners.length; index++) listeners[index].next(item);
  }

  sourceEnded(source: OutputPad): void {
    this.mailbox.enter(() => {
      if (!this.awaited.delete(source) || this.awaited.size > 0) return;
      this.complete();
      this.onEnd();
    });
  }

  complete(): void {
    this.completed = true;
    for (const listener of this.disconnect()) listener.complete?.();
  }

  disconnect(): readonly Listener[] {
    const { listeners } = this;
    this.listeners = [];
    return listeners;
  }
}

export class OutputPad implements Receiver {
  readonly targets: InputPad[] = [];
  items = 0;
  bytes = 0;
  completed = false;
  private taps: Subject<unknown> | undefined;

  constructor(
    private readonly mailbox: Mailbox,
    readonly format: Format<unknown>,
  ) {}

  link(target: InputPad, feedback: boolean): void {
    this.targets.push(target);
    target.sources.push(this);
    if (!feedback) target.awaited.add(this);
  }

  emit(item: unknown): void {
    // An emission from a socket's or a promise's callback puts the element on the call stack too.
    if (this.mailbox.busy) this.receive(item);
    else this.mailbox.post(this, item);
  }

  receive(item: unknown): void {
    if (this.completed) return;
    this.items++;
    if (this.format.sizeOf) this.bytes += this.format.sizeOf(item);
    if (this.taps?.observed) this.showTaps(item);
    const { targets } = this;
    for (let index = 0; index < targets.length; index++) targets[index].mailbox.post(targets[index], item);
  }

  complete(): void {
    if (this.completed) return;
    this.completed = true;
    outsideElements(() => this.taps?.complete());
    for (const target of this.targets) target.sourceEnded(this);
  }

  tap(): Observable<unknown> {
    this.taps ??= new Subject();
    if (this.completed) this.taps.complete();
    return this.taps.asObservable();
  }

  private showTaps(item: unknown): void {
    outsideElements(() => this.taps?.next(item));
  }
}
