// Brings a set of linked nodes to life, at the pipeline's start or later.
import type { Link } from './link.js';
import type { Node } from './node.js';
import { connect, create, start } from './set-up.js';

export interface Failure {
  readonly node: Node;
  readonly cause: unknown;
}

/** Sets up nodes beside a running pipeline. Gives the first failure that no unit will retry. */
export async function tryCreating(nodes: readonly Node[]): Promise<Failure | undefined> {
  let failure: Failure | undefined;
  for (const node of nodes) node.catchFailure = (cause) => (failure ??= { node, cause });
  for (const node of nodes) if (!failure) await create(node);
  if (!failure) for (const node of nodes) node.catchFailure = undefined;
  return failure;
}

/** Downstream first and sources last, so that nothing is emitted before all are listening. */
export function go(upstreamFirst: readonly Node[], links: Iterable<Link>, onConnected?: () => void): void {
  const nodes = upstreamFirst.toReversed();
  const sources = nodes.filter((node) => node.isSource);
  const others = nodes.filter((node) => !node.isSource);
  for (const node of nodes) node.catchFailure = undefined;
  for (const link of links) link.open();
  for (const node of others) connect(node);
  onConnected?.();
  for (const unit of new Set(nodes.map((node) => node.unit))) unit?.begin();
  for (const node of others) start(node);
  for (const node of others) node.mailbox.open();
  for (const node of sources) connect(node);
  for (const node of sources) start(node);
  for (const node of sources) node.mailbox.open();
}
