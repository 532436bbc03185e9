import type { Plan } from '../plan.js';
import { seededRandom } from '../random.js';
import { type Host, Node } from './node.js';
import type { InputPad } from './pads.js';

/** Makes a node for each element of the plan, in the plan's order, and links them. */
export function wire(plan: Plan, host: Host, seed: number): Map<string, Node> {
  const nodes = new Map(
    plan.elements.map((element) => [element.id, new Node(element, host, seededRandom(seed, element.id))]),
  );
  for (const { from, to, feedback } of plan.links) {
    const [source, target] = [nodes.get(from.element.id) as Node, nodes.get(to.element.id) as Node];
    source.outputs.get(from.pad)?.link(target.inputs.get(to.pad) as InputPad, feedback);
    if (feedback) continue;
    source.downstream.add(target);
    target.upstream.add(source);
  }
  return nodes;
}

/** The ids on a shortest way from an element round to itself. */
export function cycleThrough(plan: Plan, id: string): string[] {
  const paths = [[id]];
  const seen = new Set<string>();
  for (const path of paths) {
    for (const { from, to } of plan.links) {
      if (from.element.id !== path.at(-1) || seen.has(to.element.id)) continue;
      if (to.element.id === id) return [...path, id];
      seen.add(to.element.id);
      paths.push([...path, to.element.id]);
    }
  }
  return [id];
}
