// What a reload keeps, changes and replaces.
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../errors.js';
import type { Plan, PlannedElement, PlannedLink } from '../plan.js';
import { isStreamEnd } from '../streams/ends.js';
import { changeOption } from './control.js';
import type { LiveGraph } from './live-graph.js';
import type { Node } from './node.js';
import type { Part } from './part.js';

/** The ids of the elements that a reload touched. */
export interface Reloaded {
  readonly added: readonly string[];
  readonly removed: readonly string[];
  /** They were closed and started afresh. */
  readonly replaced: readonly string[];
  /** They ran on, with new values of changeable options. */
  readonly changed: readonly string[];
}

export interface Difference {
  readonly kept: ReadonlyMap<string, Node>;
  /** Removed or replaced. */
  readonly leaving: readonly Node[];
  readonly summary: Reloaded;
}

/** Against the description, so that a value that was set while running stays unless the description's has changed. */
function changedOptions({ planned: { described } }: Node, { options }: PlannedElement): string[] {
  return Object.keys({ ...described, ...options }).filter(
    (name) => !isDeepStrictEqual(described[name], options[name]),
  );
}

function canStay(node: Node, next: PlannedElement, linked: ReadonlySet<string>, old: Part): boolean {
  const { definition, unit } = node.planned;
  const hasChildLink = (pad: string): boolean =>
    node
      .linksOf(pad)
      .some(({ from, to }) => [from, to].some((end) => old.nodes.get(end.node.id) !== end.node));
  const willBeLinked = (pad: string): boolean => linked.has(`${node.id}.${pad}`);
  return (
    definition === next.definition &&
    unit?.id === next.unit?.id &&
    // One that waits for a restart, or was given up, is tried at once.
    !node.unit?.down &&
    changedOptions(node, next).every((name) => definition.changeable.includes(name)) &&
    node.outputs.every(({ name, format }) => format.name === next.outputFormats.get(name)?.name) &&
    Object.entries(node.context.toldLinked ?? {}).every(
      ([pad, was]) => was === willBeLinked(pad) || (was && hasChildLink(pad)),
    )
  );
}

/** Input that has ended cannot begin again, so what a new element feeds is replaced if it has seen an end. */
function dropEnded(kept: Map<string, Node>, { elements }: Plan, links: readonly PlannedLink[]): void {
  const place = new Map(elements.map((element, index) => [element, index]));
  const upstreamFirst = links.toSorted(
    (a, b) => (place.get(a.from.element) ?? 0) - (place.get(b.from.element) ?? 0),
  );
  for (const { from, to, feedback } of upstreamFirst) {
    if (!feedback && !kept.has(from.element.id) && kept.get(to.element.id)?.input(to.pad)?.completed)
      kept.delete(to.element.id);
  }
}

export function compare({ root, nodes, children }: LiveGraph, plan: Plan): Difference {
  const links = plan.wiring.links();
  const linked = new Set(
    links.flatMap(({ from, to }) => [from, to].map(({ element, pad }) => `${element.id}.${pad}`)),
  );
  const kept = new Map<string, Node>();
  for (const element of plan.elements) {
    const node = root.nodes.get(element.id);
    if (node && canStay(node, element, linked, root)) kept.set(node.id, node);
  }
  dropEnded(kept, plan, links);
  const taken = [...plan.elements, ...plan.bins].find(
    ({ id }) => children.has(id) || (nodes.has(id) && !root.nodes.has(id)),
  );
  if (taken) throw new InputError(`There is a "${taken.id}" already, which was added while running.`);

  const fresh = plan.elements.filter(({ id }) => !kept.has(id));
  const replaced = fresh.filter(({ id }) => root.nodes.has(id));
  const held = replaced.find(isStreamEnd);
  if (held) throw new InputError(`"${held.id}" cannot be replaced, since the application holds its stream.`);
  const ids = (elements: readonly { id: string }[]): string[] => elements.map(({ id }) => id);
  const remaining = new Set(ids(plan.elements));
  const leaving = [...root.nodes.values()].filter(({ id }) => !kept.has(id));
  const isChanged = (element: PlannedElement): boolean =>
    kept.has(element.id) && changedOptions(kept.get(element.id) as Node, element).length > 0;
  const summary = {
    added: ids(fresh.filter(({ id }) => !root.nodes.has(id))),
    removed: ids(leaving.filter(({ id }) => !remaining.has(id))),
    replaced: ids(replaced),
    changed: ids(plan.elements.filter(isChanged)),
  };
  return { kept, leaving, summary };
}

/** Brings the elements that stay, and their units, into line with the new plan. */
export function takeOver({ kept }: Difference, { plan, nodes, units }: Part): void {
  for (const unit of units.values()) unit.nodes.clear();
  for (const element of plan.elements) {
    const node = nodes.get(element.id) as Node;
    const unit = element.unit && units.get(element.unit.id);
    if (unit) unit.planned = element.unit;
    unit?.join(node);
    // A plan that is returned to after a failure is the one that the node was made from.
    if (!kept.has(node.id) || node.plan === plan) continue;
    const changed = changedOptions(node, element);
    const { options, shownOptions } = node.planned;
    node.planned = { ...element, options, shownOptions };
    node.plan = plan;
    for (const name of changed) changeOption(node, name, element.options[name], element.shownOptions[name]);
  }
}
