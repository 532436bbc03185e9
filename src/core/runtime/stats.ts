// Reads what a running pipeline's elements have counted and what they say of themselves.
import type { Metric, StreamRow } from '../context.js';
import { messageOf } from '../errors.js';
import type { Node } from './node.js';
import type { PadCounters } from './link.js';

export interface ElementStats {
  readonly id: string;
  readonly type: string;
  readonly inputs: Readonly<Record<string, PadCounters>>;
  readonly outputs: Readonly<Record<string, PadCounters>>;
  /** By reason. */
  readonly drops: Readonly<Record<string, number>>;
  readonly state: Readonly<Record<string, unknown>>;
  readonly metrics: readonly (Metric & { readonly value: number })[];
}

/** Watching must not stop media, so a reader that throws earns only a warning. */
function attempt<T>(node: Node, read: () => T, otherwise: T): T {
  try {
    return read();
  } catch (error) {
    node.context.warn('unreadable', `its state could not be read: ${messageOf(error)}`);
    return otherwise;
  }
}

export function statsOf(node: Node): ElementStats {
  const { context } = node;
  return {
    id: node.id,
    type: node.planned.definition.name,
    inputs: Object.fromEntries(node.allInputs.map(({ name, counters }) => [name, counters])),
    outputs: Object.fromEntries(node.allOutputs.map(({ name, items, bytes }) => [name, { items, bytes }])),
    drops: Object.fromEntries(node.drops ?? []),
    state: Object.assign(
      {},
      ...context.hooks('state').map((read) => attempt(node, () => ({ ...read() }), {})),
    ),
    metrics: context.hooks('metric').map(({ metric, read }) => ({
      ...metric,
      value: attempt(node, read, NaN),
    })),
  };
}

/** One row for each stream. Where elements give the same field, the one furthest downstream wins. */
export function mergeStreams(nodes: Iterable<Node>): StreamRow[] {
  const merged = new Map<string, Record<string, unknown>>();
  const add = (rows: Iterable<StreamRow>): void => {
    for (const row of rows) {
      let into = merged.get(row.stream);
      if (!into) merged.set(row.stream, (into = {}));
      for (const field in row) if (row[field] !== undefined) into[field] = row[field];
    }
  };
  for (const node of nodes) {
    for (const read of node.context.hooks('streams')) attempt(node, () => add(read()), undefined);
  }
  return [...merged.values()] as StreamRow[];
}
