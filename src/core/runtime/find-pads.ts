// From the names that users give to the pads of the running graph.
import { InputError } from '../errors.js';
import { findIds, splitMember } from '../find-ids.js';
import { unknownName } from '../suggest.js';
import { findMember } from './control.js';
import type { LiveGraph } from './live-graph.js';
import type { Node } from './node.js';
import type { InputPad } from './input-pad.js';
import type { OutputPad } from './output-pad.js';

/** The full ids that a name stands for, of elements and of bins. */
export function idsNamed(graph: LiveGraph, name: string): string[] {
  if (graph.nodes.has(name)) return [name];
  return findIds(
    name,
    graph.parts.flatMap(({ plan }) => [...plan.elements, ...plan.bins]),
  );
}

/** `element.member` in full. One that names nothing stays as it is, to be refused by name. */
export function membersNamed(graph: LiveGraph, path: string): string[] {
  const [element, member] = splitMember(path) ?? [];
  const ids = element === undefined ? [] : idsNamed(graph, element);
  return ids.length > 0 ? ids.map((id) => `${id}.${member}`) : [path];
}

function findPads<Pad extends { readonly name: string }>(
  graph: LiveGraph,
  path: string,
  side: 'input' | 'output',
  padsOf: (node: Node) => Pad[],
): Pad[] {
  const binPads = graph.parts.map(({ plan }) => plan.binPads[side]);
  const behind = (pad: string): string[] => binPads.find((pads) => pads.behind(pad))?.behind(pad) ?? [pad];
  // As in a link, an element alone stands for its usual pad.
  const isElement = !path.includes('.') || graph.nodes.has(path) || graph.children.has(path);
  return membersNamed(graph, isElement ? `${path}.${side === 'input' ? 'in' : 'out'}` : path)
    .flatMap(behind)
    .map((each) => {
      const [node, name] = findMember(graph.nodes, each, 'pad');
      const pads = padsOf(node);
      const pad = isElement && pads.length === 1 ? pads[0] : pads.find((one) => one.name === name);
      if (pad) return pad;
      throw new InputError(
        `"${node.id}": ${unknownName(
          side,
          name,
          pads.map((one) => one.name),
        )}`,
      );
    });
}

export function findOutputs(graph: LiveGraph, path: string): OutputPad[] {
  return findPads(graph, path, 'output', (node) => node.allOutputs);
}

export function findInputs(graph: LiveGraph, path: string): InputPad[] {
  return findPads(graph, path, 'input', (node) => node.allInputs);
}
