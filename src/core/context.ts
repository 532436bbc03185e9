import type { Observable } from 'rxjs';
import type { ChildSource, ElementChild, ElementChildOptions } from './child.js';
import type { Clock } from './clock/clock.js';
import type { EventFields } from './events.js';
import type { Format, Pads } from './pad.js';

/** What one element knows of one stream. The pipeline merges rows that have the same id. */
export interface StreamRow {
  readonly stream: string;
  readonly [field: string]: unknown;
}

export interface Metric {
  /** Lower case with underscores, ending in its unit, such as `queue_bytes`. */
  readonly name: string;
  readonly description: string;
  /** `gauge` unless given. */
  readonly type?: 'gauge' | 'counter';
}

/** All that an element may ask of its pipeline. What it registers here ends with it. */
export interface ElementContext<
  PadName extends string = string,
  EventType extends string = string,
  CommandName extends string = string,
> {
  /** The element's id, with the ids of its bins before it. */
  readonly id: string;
  readonly clock: Clock;
  /** Uniform in [0, 1). Seeded from the pipeline's seed and the element's id. Not for keys. */
  readonly random: () => number;

  /** Subscribes for as long as the element runs. */
  consume<T>(source: Observable<T>, next?: (item: T) => void): void;
  /** For a source that has many items at once: what `emitAll` emits is passed on as a batch. */
  batch(emitAll: () => void): void;
  /** While an element that `takesBatches` is given an item: whether the next follows at once, on the same pad. */
  hasMoreInBatch(): boolean;
  isLinked(pad: PadName): boolean;
  /** Whether items can come here from that element, by links that are not feedback. */
  isFedBy(id: string): boolean;
  /** What an output declared as `any` turns out to carry, going by its links. */
  formatOf(output: PadName): Format<unknown>;
  /** One value for all elements of the pipeline that give the same key. */
  shared<T>(key: string, create: () => T): T;

  /** Starts a description as this element's child. It drains before the element, and closes with it. */
  add<Inputs extends Pads = Record<never, never>, Outputs extends Pads = Record<never, never>>(
    name: string,
    source: ChildSource,
    options?: ElementChildOptions<Inputs, Outputs>,
  ): ElementChild<Inputs, Outputs>;
  /** Rejects with a `DescriptionError` if `add` would find the description wrong. It starts nothing. */
  check(source: ChildSource, options?: ElementChildOptions): Promise<void>;

  emit(type: EventType, fields?: EventFields): void;
  /** Emits a `warning` event. Repeats of a `code` are summed up, so it is safe to call per packet. */
  warn(code: string, message: string): void;
  /** Counts discarded items. Reasons are a small fixed set of words, such as `queue-full`. */
  drop(reason: string, count?: number): void;
  /** Ends the run, or restarts the element, as an exception does. For errors met in outside callbacks. */
  fail(error: unknown): void;

  /** Gives plain data that shows the element's condition. Keep it small: per-stream data goes in `streams`. */
  state(read: () => Record<string, unknown>): void;
  streams(read: () => Iterable<StreamRow>): void;
  metric(metric: Metric, read: () => number): void;
  onCommand(name: CommandName, handle: (args: Readonly<Record<string, unknown>>) => unknown): void;
  /** Called after a changeable option has taken a new value in the element's `options` object. */
  onChange(callback: (option: string) => void): void;

  /** Asks the sources upstream to pause, or lets them go on. Live sources cannot, so stay bounded. */
  backpressure(full: boolean): void;
  /** Makes this a source that can pause. */
  onBackpressure(callback: (paused: boolean) => void): void;

  /** Called once every element is ready. A source starts here. */
  onStart(callback: () => void): void;
  /**
   * Called when the inputs have ended or, for a source, when the pipeline stops: the time to pass on
   * what is queued. Outputs that are Subjects are completed once the callback has settled.
   */
  onDrain(callback: () => void | Promise<void>): void;
  /** Called last, also after a failure, to release sockets and files. */
  onClose(callback: () => void | Promise<void>): void;
}
