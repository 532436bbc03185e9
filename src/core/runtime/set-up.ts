// The three steps that bring one element to life.
import { isObservable } from 'rxjs';
import { toPad } from '../pad.js';
import { elementContextOf } from './element-context.js';
import { InputObservable, type InputPad } from './input-pad.js';
import type { Node } from './node.js';
import { subscribe } from './subscribe.js';

function adopt({ outputs }: Node, result: unknown): void {
  for (const pad of outputs) {
    const observable = (result as Record<string, unknown> | undefined)?.[pad.name];
    if (!isObservable(observable))
      throw new TypeError(`run() must return an observable for the output "${pad.name}"`);
    pad.source = observable;
  }
}

/** Runs the element's own set-up. What goes wrong in it is the element's failure. */
export async function create(node: Node): Promise<void> {
  const { context, planned, mailbox } = node;
  if (context.closed) return;
  const inputs = Object.fromEntries(node.inputs.map((pad) => [pad.name, new InputObservable(pad)]));
  let pending: unknown;
  mailbox.call(() => (pending = planned.definition.run(inputs, planned.options, elementContextOf(context))));
  try {
    const result = await pending;
    if (!context.closed) adopt(node, result);
  } catch (error) {
    context.fail(error);
  }
}

/** Subscribes to each output, once whatever its fan-out. */
export function connect({ context, outputs, mailbox }: Node): void {
  for (const pad of outputs) {
    const { source } = pad;
    if (source && !context.closed) mailbox.call(() => context.holdOutput(subscribe(pad, source)));
  }
}

/** Call while the mailbox is shut, so that this comes before all that is queued. */
export function start(node: Node): void {
  const { context, mailbox } = node;
  if (context.closed) return;
  node.isLive = context.hasStarted = true;
  const pauses = node.pausedBy > 0 ? context.hooks('pause').map((callback) => () => callback(true)) : [];
  for (const step of [...pauses, ...context.hooks('start')]) if (!context.closed) mailbox.call(step);
  // Behind a bin's optional pad that was left unlinked, nothing will ever come.
  const isStarved = ({ name, firstLink }: InputPad): boolean =>
    !firstLink && !toPad(node.planned.definition.inputs[name]).optional;
  if (node.isSource && node.inputs.some(isStarved)) node.drain();
}
