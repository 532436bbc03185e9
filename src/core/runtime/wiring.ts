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
    source.receivers.add(target);
    if (feedback) continue;
    source.downstream.add(target);
    target.upstream.add(source);
  }
  return nodes;
}
