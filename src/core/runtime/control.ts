// Commands and option changes for the elements of a running pipeline.
import { z } from 'zod';
import { InputError, messageOf } from '../errors.js';
import { splitMember } from '../find-ids.js';
import { coerce, issueText } from '../options.js';
import { HIDDEN } from '../redact.js';
import { unknownName } from '../suggest.js';
import type { Node } from './node.js';

export interface CommandResult {
  readonly element: string;
  readonly result: unknown;
}

export function findNode(nodes: ReadonlyMap<string, Node>, id: string): Node {
  const node = nodes.get(id);
  if (!node) throw new InputError(unknownName('element', id, nodes.keys()));
  return node;
}

export function findMember(nodes: ReadonlyMap<string, Node>, path: string, what: string): [Node, string] {
  const [element, member] = splitMember(path) ?? [];
  if (element === undefined || member === undefined)
    throw new InputError(`Expected element.${what}, not "${path}".`);
  return [findNode(nodes, element), member];
}

/** What a handler throws goes to the caller: a bad command must not end the run. */
function give({ context, mailbox }: Node, command: () => unknown): unknown {
  if (!mailbox.busy) return command();
  // It was given in answer to the element's own event, so it waits until the element has returned.
  mailbox.enter(() => {
    try {
      if (!context.closed) command();
    } catch (error) {
      context.warn('command-refused', messageOf(error));
    }
  });
  return undefined;
}

export function runCommand(
  nodes: Iterable<Node>,
  name: string,
  args: Readonly<Record<string, unknown>>,
): CommandResult[] {
  return [...nodes].flatMap((node) => {
    const handle = node.context.closed
      ? undefined
      : node.context.hooks('command').find((each) => each.name === name)?.handle;
    return handle ? [{ element: node.id, result: give(node, () => handle(args)) }] : [];
  });
}

/** Checks a new value, and gives the function that puts it in force. */
export function prepareChange(node: Node, option: string, written: unknown): () => void {
  const { definition } = node.planned;
  if (!definition.options || !definition.changeable.includes(option)) {
    throw new InputError(`"${node.id}": ${unknownName('changeable option', option, definition.changeable)}`);
  }
  const schema = definition.options.shape[option] as z.ZodType;
  const parsed = z.safeParse(schema, coerce(schema, written ?? undefined));
  if (!parsed.success) throw new InputError(`${node.id}.${option}: ${issueText(parsed.error.issues[0])}`);
  return () => changeOption(node, option, parsed.data, written);
}

export function changeOption(node: Node, option: string, parsed: unknown, written: unknown): void {
  const { planned } = node;
  planned.options[option] = parsed;
  const value = planned.definition.secret?.includes(option) ? HIDDEN : written;
  planned.shownOptions = { ...planned.shownOptions, [option]: value };
  for (const callback of node.context.hooks('change')) node.mailbox.enter(() => callback(option));
  node.run.events.emit(node.id, 'option.changed', 'info', {
    option,
    value,
    message: `${option} is now ${(value ?? null) === null ? 'unset' : JSON.stringify(value)}`,
  });
}
