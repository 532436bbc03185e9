import { EMPTY, type Observable, type Observer, Subject } from 'rxjs';
import type { Format } from '../pad.js';
import { branchesMeet, passBatch } from './batch.js';
import { LivePad, type PadKind } from './live-pad.js';
import { type Gatherer, type Mailbox, outsideElements, type Receiver } from './mailbox.js';
import type { Node } from './node.js';

/** An item that is only passed on was checked at the pad before. One in so many is checked again, for changes in place. */
const RECHECK_EVERY = 64;
let lastChecked: unknown;

/** It observes what its element's `run` gave for it. */
export class OutputPad extends LivePad implements Observer<unknown>, Receiver, Gatherer {
  items = 0;
  bytes = 0;
  completed = false;
  /** What the element's `run` gave for it. */
  source: Observable<unknown> | undefined = undefined;
  taps: Subject<unknown> | undefined = undefined;
  /** Lets a reload hand its links and taps to a successor. */
  beforeEnd: (() => void) | undefined = undefined;
  private gathered: unknown[] | undefined = undefined;
  /** Whether its branches meet again, and the version of the graph that this is true of. */
  private rejoins = false;
  private rejoinsAt = -1;
  /** The format's, kept here because formats come in many shapes. */
  private readonly check: Format<unknown>['check'];
  private readonly sizeOf: Format<unknown>['sizeOf'];

  constructor(mailbox: Mailbox<Node>, kind: PadKind) {
    super(mailbox, kind);
    ({ check: this.check, sizeOf: this.sizeOf } = kind.format);
  }

  get isIndependent(): boolean {
    return this.kind.isIndependent;
  }

  protected get chain(): 'nextOfOutput' {
    return 'nextOfOutput';
  }

  next(item: unknown): void {
    const { gathered, mailbox } = this;
    if (gathered !== undefined) gathered.push(item);
    // An emission from a socket's or a promise's callback puts the element on the call stack too.
    else if (!mailbox.busy) mailbox.deliver(this, item);
    else if (mailbox.isBatching) this.gather(item);
    else this.receive(item);
  }

  error(error: unknown): void {
    this.node.fail(error);
  }

  complete(): void {
    this.end();
    this.node.onProgress?.(this.node);
  }

  receive(item: unknown): void {
    if (this.completed) return;
    const { check, sizeOf } = this;
    if (check && (item !== lastChecked || this.items % RECHECK_EVERY === 0)) check((lastChecked = item));
    this.items++;
    if (sizeOf) this.bytes += sizeOf(item);
    if (this.beforeEnd !== undefined) return this.passBeforeEnd(item);
    if (this.taps?.observed) this.showTaps(item);
    for (let link = this.firstLink; link !== undefined; link = link.nextOfOutput) link.inlet?.accept(item);
  }

  passOn(): void {
    const { sizeOf, firstLink } = this;
    const items = this.gathered as unknown[];
    this.gathered = undefined;
    if (this.completed) return;
    if (
      items.length === 1 ||
      this.taps?.observed ||
      (firstLink?.nextOfOutput !== undefined && this.branchesMeet())
    ) {
      for (const item of items) this.receive(item);
      return;
    }
    let bytes = 0;
    if (sizeOf) for (let index = 0; index < items.length; index++) bytes += sizeOf(items[index]);
    this.items += items.length;
    this.bytes += bytes;
    if (this.beforeEnd !== undefined) for (const link of this.links) passBatch(link, items);
    else for (let link = firstLink; link !== undefined; link = link.nextOfOutput) passBatch(link, items);
  }

  /** As `complete`, but nobody is told that the element may have finished. */
  end(): void {
    this.mailbox.passOn();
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

  /** Only the first item of a batch is checked. */
  private gather(item: unknown): void {
    const { check, mailbox } = this;
    mailbox.passOn();
    if (check && item !== lastChecked) check((lastChecked = item));
    this.gathered = [item];
    mailbox.gatherer = this;
  }

  /** The item may bring about the end, which moves links to another chain, so it goes by a list of them. */
  private passBeforeEnd(item: unknown): void {
    const { links } = this;
    if (this.taps?.observed) this.showTaps(item);
    for (const link of links) link.inlet?.accept(item);
  }

  private branchesMeet(): boolean {
    const { version } = this.node.run.graph;
    if (this.rejoinsAt !== version) [this.rejoins, this.rejoinsAt] = [branchesMeet(this), version];
    return this.rejoins;
  }

  private showTaps(item: unknown): void {
    outsideElements(() => this.taps?.next(item));
  }
}
