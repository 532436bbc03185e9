import { EMPTY, type Observable, Subject } from 'rxjs';
import type { Format } from '../pad.js';
import { branchesMeet, passBatch } from './batch.js';
import type { Link } from './link.js';
import { NONE } from './lists.js';
import { type Gatherer, type Mailbox, outsideElements, type Receiver } from './mailbox.js';
import type { Node } from './node.js';

/** An item that is only passed on was checked at the pad before. One in so many is checked again, for changes in place. */
const RECHECK_EVERY = 64;
let lastChecked: unknown;

export class OutputPad implements Receiver, Gatherer {
  links: readonly Link[] = NONE;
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

  emit(item: unknown): void {
    const { gathered, mailbox } = this;
    if (gathered !== undefined) gathered.push(item);
    // An emission from a socket's or a promise's callback puts the element on the call stack too.
    else if (!mailbox.busy) mailbox.deliver(this, item);
    else if (mailbox.isBatching) this.gather(item);
    else this.receive(item);
  }

  receive(item: unknown): void {
    if (this.completed) return;
    const { check, sizeOf, links } = this;
    if (check && (item !== lastChecked || this.items % RECHECK_EVERY === 0)) check((lastChecked = item));
    this.items++;
    if (sizeOf) this.bytes += sizeOf(item);
    if (this.taps?.observed) this.showTaps(item);
    for (let index = 0; index < links.length; index++) links[index].inlet?.accept(item);
  }

  passOn(): void {
    const { sizeOf, links } = this;
    const items = this.gathered as unknown[];
    this.gathered = undefined;
    if (this.completed) return;
    if (items.length === 1 || this.taps?.observed || (links.length > 1 && this.branchesMeet())) {
      for (const item of items) this.receive(item);
      return;
    }
    let bytes = 0;
    if (sizeOf) for (let index = 0; index < items.length; index++) bytes += sizeOf(items[index]);
    this.items += items.length;
    this.bytes += bytes;
    for (let index = 0; index < links.length; index++) passBatch(links[index], items);
  }

  complete(): void {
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

  private branchesMeet(): boolean {
    const { version } = this.node.run.graph;
    if (this.rejoinsAt !== version) [this.rejoins, this.rejoinsAt] = [branchesMeet(this), version];
    return this.rejoins;
  }

  private showTaps(item: unknown): void {
    outsideElements(() => this.taps?.next(item));
  }
}
