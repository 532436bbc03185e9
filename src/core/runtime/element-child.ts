// The child of an element. Its outer pads are linked to pads that the element gains for as long as it is there.
import { Subject } from 'rxjs';
import type { ChildSource, ElementChild, ElementChildOptions } from '../child.js';
import { type Format, type Pads, toPad } from '../pad.js';
import { checkChildName, outerPadId, type Plan } from '../plan.js';
import { Child } from './child.js';
import type { RunContext } from './context.js';
import { InputPad } from './input-pad.js';
import { kindOf, type PadKind } from './live-pad.js';
import type { Node } from './node.js';
import { OutputPad } from './output-pad.js';

/** How many items may wait for a child to start. docs/limits.md states it. */
const MAX_WAITING = 10_000;

function mapPads<T>(pads: Pads = {}, make: (format: Format<unknown>, name: string) => T): Record<string, T> {
  return Object.fromEntries(Object.entries(pads).map(([name, pad]) => [name, make(toPad(pad).format, name)]));
}

export function loadChildOf(
  parent: Node,
  name: string,
  source: ChildSource,
  options: ElementChildOptions,
): Promise<Plan> {
  const [inputs, outputs] = [options.inputs, options.outputs].map((pads) =>
    mapPads(pads, (format) => format),
  );
  const id = `${parent.id}/${name}`;
  return parent.plan.loader.child(source, { ...options, id, bin: parent.planned.bin, inputs, outputs });
}

export function addChildOf(
  parent: Node,
  context: RunContext,
  name: string,
  source: ChildSource,
  options: ElementChildOptions,
): ElementChild {
  checkChildName(name);
  const { mailbox } = parent;
  const childPads = (parent.childPads ??= new Set());
  const children = (context.children ??= new Set());
  // A pad's name is what follows the last dot.
  const kindFor = (format: Format<unknown>, pad: string, feedback: boolean): PadKind =>
    kindOf(`${name}:${pad}`.replaceAll('.', '_'), { format, feedback });
  const feeds = mapPads(options.inputs, (format, pad) => new OutputPad(mailbox, kindFor(format, pad, false)));
  const returns = mapPads(
    options.outputs,
    (format, pad) => new InputPad(mailbox, kindFor(format, pad, true)),
  );
  const pads = [...Object.values(feeds), ...Object.values(returns)];
  const outputs = mapPads(options.outputs, () => new Subject<unknown>());
  const byEnd = <T>(side: 'input' | 'output', ends: Record<string, T>): Map<string, T[]> =>
    new Map(Object.entries(ends).map(([pad, end]) => [outerPadId(side, pad), [end]]));
  let waiting: [OutputPad, unknown][] | undefined = [];
  let isGone = false;

  const child: Child = new Child(`${parent.id}/${name}`, parent.run, {
    load: () => loadChildOf(parent, name, source, options),
    boundary: () => ({ inputs: byEnd('input', feeds), outputs: byEnd('output', returns) }),
    onStarted() {
      for (const pad of pads) childPads.add(pad);
      for (const [feed, item] of waiting ?? []) feed.next(item);
      waiting = undefined;
    },
    onGone() {
      isGone = true;
      if (waiting?.length) parent.countDrop('child-down', waiting.length);
      waiting = undefined;
      for (const pad of pads) childPads.delete(pad);
      mailbox.enter(() => {
        for (const output of Object.values(outputs)) output.complete();
        children.delete(child);
        parent.endIfDrained();
      });
    },
  });
  children.add(child);
  for (const [pad, output] of Object.entries(outputs))
    returns[pad].listen({ next: (item) => output.next(item) });

  const inputs = mapPads(options.inputs, (_, pad): ((item: unknown) => void) => {
    const feed = feeds[pad];
    return (item) => {
      if (!waiting)
        return isGone || child.status === 'stopping' ? parent.countDrop('child-down', 1) : feed.next(item);
      if (waiting.length < MAX_WAITING) waiting.push([feed, item]);
      else parent.countDrop('queue-full', 1);
    };
  });
  const ready = new Promise<void>((resolve, reject) => {
    const start = (): void => void child.start().then(resolve, reject);
    child.finished.then(() => reject(new Error(`"${child.id}" never started`)), reject);
    if (context.closed) child.end();
    else if (context.hasStarted) start();
    else context.onStart(start);
  });
  ready.catch((error: Error) => {
    const fields = { failed: child.id, failures: 1, message: error.message };
    if (!context.closed) parent.run.events.emit(child.id, 'child.failed', 'error', fields);
  });
  const { id, finished, remove } = child;
  return {
    ...{ id, finished, remove, ready, inputs, outputs },
    get status() {
      return child.status;
    },
  };
}
