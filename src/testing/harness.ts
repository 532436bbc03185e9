import { Subject } from 'rxjs';
import type { Clock } from '../core/clock/clock.js';
import { VirtualClock } from '../core/clock/virtual.js';
import type { OuterElements } from '../core/description/compile.js';
import { defineElement, type ElementDefinition } from '../core/element.js';
import type { PipelineEvent } from '../core/events.js';
import { anyFormat } from '../core/pad.js';
import { outerPadId } from '../core/plan.js';
import { unknownName } from '../core/suggest.js';
import { type LoadOptions, loadPlan, type PipelineSource } from '../load.js';
import { type Pipeline, PlannedPipeline } from '../pipeline.js';

export interface TestOptions extends LoadOptions {
  readonly seed?: number;
  /** Another harness's clock. The two then share time, and their UDP elements reach each other. */
  readonly clock?: Clock;
}

/** A started pipeline on the virtual clock. Its methods throw what an element has thrown. */
export interface Harness<Inputs = Record<string, unknown>, Outputs = Record<string, unknown>> {
  readonly pipeline: Pipeline;
  readonly clock: Clock;
  /** Sends items into an input. Where it takes datagrams, bytes will do. */
  push<Pad extends keyof Inputs & string>(pad: Pad, ...items: (Inputs[Pad] | Uint8Array)[]): void;
  /** What has left an output since the last call. */
  pull<Pad extends keyof Outputs & string>(pad: Pad): Outputs[Pad][];
  /** A list that fills with what leaves `element.pad` from now on. */
  watch<Item = unknown>(pad: string): Item[];
  advance(durationMs: number): Promise<void>;
  /** All events so far, or those of one type. */
  events(type?: string): PipelineEvent[];
  /** Drops by reason, of one element or of all. */
  drops(element?: string): Record<string, number>;
  /** Drains and releases the pipeline, moving the clock as far as that takes. */
  stop(): Promise<void>;
}

/** The elements behind the outer pads: they let a test push and pull with no stream in between. */
class Ends {
  readonly pushers = new Map<string, (item: unknown) => void>();
  readonly pulled = new Map<string, unknown[]>();

  readonly outer: OuterElements = {
    input: { definition: this.input(), options: {} },
    output: { definition: this.output(), options: {} },
  };

  find<T>(side: 'input' | 'output', ends: ReadonlyMap<string, T>, pad: string): T {
    const end = ends.get(outerPadId(side, pad));
    if (end) return end;
    throw new Error(
      unknownName(
        side,
        pad,
        [...ends.keys()].map((id) => id.slice(outerPadId(side, '').length)),
      ),
    );
  }

  private input(): ElementDefinition {
    return defineElement({
      name: 'test-input',
      description: 'Emits what a test pushes',
      outputs: { out: anyFormat },
      run: (_inputs, _options, { id, clock, formatOf }) => {
        const out = new Subject<unknown>();
        const format = formatOf('out');
        this.pushers.set(id, (item) =>
          out.next(item instanceof Uint8Array && format.accept ? format.accept(item, clock.now()) : item),
        );
        return { out };
      },
    });
  }

  private output(): ElementDefinition {
    return defineElement({
      name: 'test-output',
      description: 'Keeps items for a test to pull',
      inputs: { in: anyFormat },
      run: (inputs, _options, { id, consume }) => {
        const items: unknown[] = [];
        this.pulled.set(id, items);
        consume(inputs.in, (item) => items.push(item));
      },
    });
  }
}

/** Starts a description on the virtual clock. `push` and `pull` use its outer pads. */
export async function testPipeline(source: PipelineSource, options: TestOptions = {}): Promise<Harness> {
  const clock = options.clock?.root ?? new VirtualClock();
  if (!(clock instanceof VirtualClock))
    throw new TypeError('A harness runs on the virtual clock of another harness.');
  const ends = new Ends();
  const pipeline = new PlannedPipeline(
    await loadPlan(source, { ...options, outer: ends.outer }),
    options,
    clock,
  );
  const events: PipelineEvent[] = [];
  pipeline.events.subscribe((event) => events.push(event));
  const hasEnded = (): boolean => ['stopped', 'failed'].includes(pipeline.status);
  const throwIfFailed = (): void => {
    if (pipeline.failure) throw pipeline.failure;
  };
  await pipeline.start();
  return {
    pipeline,
    clock,
    push(pad, ...items) {
      for (const item of items) ends.find('input', ends.pushers, pad)(item);
      throwIfFailed();
    },
    pull: (pad) => ends.find('output', ends.pulled, pad).splice(0),
    watch<Item>(pad: string) {
      const items: Item[] = [];
      pipeline.tap(pad).items.subscribe((item) => items.push(item as Item));
      return items;
    },
    async advance(durationMs) {
      await clock.advance(durationMs);
      throwIfFailed();
    },
    events: (type) => events.filter((event) => type === undefined || event.type === type),
    drops(element) {
      const stats = pipeline.stats().filter(({ id }) => element === undefined || id === element);
      if (stats.length === 0)
        throw new Error(
          unknownName(
            'element',
            element ?? '',
            pipeline.stats().map(({ id }) => id),
          ),
        );
      const totals: Record<string, number> = {};
      for (const [reason, count] of stats.flatMap(({ drops }) => Object.entries(drops))) {
        totals[reason] = (totals[reason] ?? 0) + count;
      }
      return totals;
    },
    async stop() {
      const stopped = pipeline.stop();
      await clock.runUntil(hasEnded);
      await stopped;
      throwIfFailed();
    },
  };
}
