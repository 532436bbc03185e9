import type { Node } from './node.js';
import { ancestorsOf } from './walks.js';

function countPause(node: Node, paused: boolean): void {
  node.pausedBy += paused ? 1 : -1;
  if (node.pausedBy !== (paused ? 1 : 0)) return;
  // Not queued: a source that emits in a loop must learn of it before its next emission.
  for (const callback of node.context.hooks('pause')) node.mailbox.call(() => callback(paused));
}

/** Asks all that are upstream to pause, or lets those go on that it had asked. */
export function setFull(node: Node, full: boolean): void {
  if (full === (node.paused !== undefined)) return;
  const upstream = node.paused ?? ancestorsOf(node);
  node.paused = full ? upstream : undefined;
  for (const each of upstream) countPause(each, full);
}
