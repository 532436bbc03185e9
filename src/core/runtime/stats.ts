// Reads what a running pipeline's elements have counted and what they say of themselves.
import type { Metric, StreamRow } from '../context.js';
import { messageOf } from '../errors.js';
import type { Node } from './node.js';
import type { OutputPad } from './pads.js';

export interface PadCounters {
  readonly items: number;
  readonly bytes: number;
}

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

function total(pads: readonly OutputPad[]): PadCounters {
  return {
    items: pads.reduce((sum, pad) => sum + pad.items, 0),
    bytes: pads.reduce((sum, pad) => sum + pad.bytes, 0),
  };
}

export function statsOf(node: Node): ElementStats {
  const { stateReaders, metrics } = node.context;
  return {
    id: node.id,
    type: node.planned.definition.name,
    inputs: Object.fromEntries([...node.inputs].map(([name, pad]) => [name, total(pad.sources)])),
    outputs: Object.fromEntries([...node.outputs].map(([name, pad]) => [name, total([pad])])),
    drops: Object.fromEntries(node.drops),
    state: Object.assign({}, ...stateReaders.map((read) => attempt(node, () => ({ ...read() }), {}))),
    metrics: [...metrics.values()].map(({ metric, read }) => ({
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
    for (const read of node.context.streamReaders) attempt(node, () => add(read()), undefined);
  }
  return [...merged.values()] as StreamRow[];
}
