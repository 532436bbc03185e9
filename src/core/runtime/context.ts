import { type Observable, Subscription, type Unsubscribable } from 'rxjs';
import { watchIfAsync } from '../async-callback.js';
import type { ChildSource, ElementChild, ElementChildOptions } from '../child.js';
import { ScopedClock } from '../clock/scoped.js';
import type { Metric } from '../context.js';
import type { EventFields } from '../events.js';
import { anyFormat, type Format } from '../pad.js';
import { unknownName } from '../suggest.js';
import { setFull } from './backpressure.js';
import { isHandingMoreTo } from './batch.js';
import type { Child } from './child.js';
import { addChildOf, loadChildOf } from './element-child.js';
import { type Hook, Hooks } from './hooks.js';
import { InputObservable } from './input-pad.js';
import type { Node } from './node.js';
import { detach } from './subscribe.js';
import { ancestorsOf } from './walks.js';
import { WarningSummary } from './warnings.js';

/**
 * One run of an element, and all that the element registered. A restart makes a new one. The element
 * sees it as an `ElementContext`, which says what the methods do.
 */
export class RunContext extends Hooks {
  readonly clock: ScopedClock;
  children: Set<Child> | undefined = undefined;
  /** What the element was told of its pads. A reload that would make it untrue replaces the element. */
  toldLinked: Record<string, boolean> | undefined = undefined;
  hasStarted = false;
  closed = false;
  private consumed: Subscription | undefined = undefined;
  private warnings: WarningSummary | undefined = undefined;

  constructor(readonly node: Node) {
    super();
    this.clock = new ScopedClock(node.run.clock, node.mailbox, this);
  }

  consume<T>(source: Observable<T>, callback?: (item: T) => void): void {
    const next = callback && watchIfAsync(callback, this);
    const pad = source instanceof InputObservable && source.pad.node === this.node ? source.pad : undefined;
    // Its own pad has the guards that an RxJS subscriber would add to every packet, and is cleared when it closes.
    if (pad && next && !this.closed) return pad.listen({ next });
    const subscription = source.subscribe({ next, error: (error) => this.fail(error) });
    if (this.closed) subscription.unsubscribe();
    else (this.consumed ??= new Subscription()).add(subscription);
  }

  batch(emitAll: () => void): void {
    this.node.mailbox.batch(emitAll);
  }

  hasMoreInBatch(): boolean {
    return isHandingMoreTo(this.node);
  }

  isLinked(pad: string): boolean {
    const isLinked = this.node.linksOf(pad).length > 0;
    (this.toldLinked ??= {})[pad] = isLinked;
    return isLinked;
  }

  add(name: string, source: ChildSource, options: ElementChildOptions = {}): ElementChild {
    return addChildOf(this.node, this, name, source, options);
  }

  async check(source: ChildSource, options: ElementChildOptions = {}): Promise<void> {
    await loadChildOf(this.node, 'child', source, options);
  }

  isFedBy(id: string): boolean {
    return [...ancestorsOf(this.node)].some((node) => node.id === id);
  }

  formatOf(output: string): Format<unknown> {
    return this.node.output(output)?.format ?? anyFormat;
  }

  shared<T>(key: string, create: () => T): T {
    return this.node.run.shared(key, create);
  }

  emit(type: string, fields: EventFields = {}): void {
    const { events } = this.node.planned.definition;
    if (!Object.hasOwn(events, type))
      throw new TypeError(unknownName('declared event', type, Object.keys(events)));
    this.node.run.events.emit(this.node.id, type, events[type].level, fields);
  }

  warn(code: string, message: string): void {
    this.warnings ??= new WarningSummary(this.clock, (fields) =>
      this.node.run.events.emit(this.node.id, 'warning', 'warning', fields),
    );
    this.warnings.warn(code, message);
  }

  drop(reason: string, count = 1): void {
    this.node.countDrop(reason, count);
  }

  fail(error: unknown): void {
    // What it emitted before it failed is not lost.
    if (!this.closed) this.node.mailbox.endBatch();
    if (!this.closed) this.node.run.supervisor.onFailure(this.node, error);
  }

  state(read: Hook['state']): void {
    this.hook('state', read);
  }

  streams(read: Hook['streams']): void {
    this.hook('streams', read);
  }

  metric(metric: Metric, read: () => number): void {
    if (!/^[a-z][a-z0-9_]*$/.test(metric.name)) {
      throw new TypeError(
        `A metric's name is lower case with underscores, like "queue_bytes"; got "${metric.name}"`,
      );
    }
    this.unhook('metric', (each) => each.metric.name === metric.name);
    this.hook('metric', { metric, read });
  }

  onCommand(name: string, handle: Hook['command']['handle']): void {
    this.unhook('command', (each) => each.name === name);
    this.hook('command', { name, handle });
  }

  onChange(callback: (option: string) => void): void {
    this.hook('change', watchIfAsync(callback, this));
  }

  backpressure(full: boolean): void {
    if (!this.closed) setFull(this.node, full);
  }

  onBackpressure(callback: (paused: boolean) => void): void {
    this.hook('pause', watchIfAsync(callback, this));
  }

  onStart(callback: () => void): void {
    this.hook('start', watchIfAsync(callback, this));
  }

  onDrain(callback: Hook['drain']): void {
    this.hook('drain', callback);
  }

  onClose(callback: Hook['close']): void {
    this.hook('close', callback);
    // A slow set-up can open something after the element has been given up.
    if (this.closed) void this.close();
  }

  /** An output's subscription ends with this run. */
  holdOutput(subscription: Unsubscribable | undefined): void {
    if (this.closed) subscription?.unsubscribe();
    else if (subscription) this.hook('output', subscription);
  }

  watch(work: Promise<unknown>): void {
    this.node.run.clock.track(work.catch((error: unknown) => this.fail(error)));
  }

  /** Releases everything, and gives the errors met on the way. */
  async close(): Promise<unknown[]> {
    const errors: unknown[] = [];
    const holdings = this.closed ? [] : this.node.mailbox.takeHoldings();
    const pads = this.closed ? [] : this.node.outputs;
    if (!this.closed) this.warnings?.flush();
    this.closed = true;
    this.clock.close();
    const steps = [
      () => this.consumed?.unsubscribe(),
      () => pads.forEach(detach),
      ...this.hooks('output').map((subscription) => () => subscription.unsubscribe()),
      ...Array.from(this.children ?? [], (child) => () => child.discard()),
      ...this.hooks('close').toReversed(),
      ...holdings.map((holding) => () => holding.elementClosed()),
    ];
    this.unhook('output');
    this.unhook('close');
    for (const step of steps) {
      try {
        const pending: unknown = step();
        if (pending) await pending;
      } catch (error) {
        errors.push(error);
      }
    }
    return errors;
  }
}
