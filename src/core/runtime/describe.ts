import { type Graph, graphElement, type GraphElement, type GraphLink, type GraphPad } from '../graph.js';
import type { Link } from './link.js';
import type { LiveGraph } from './live-graph.js';
import type { Node } from './node.js';
import type { InputPad } from './input-pad.js';
import type { OutputPad } from './output-pad.js';

function elementOf(node: Node): GraphElement {
  const shown = ({ name, format }: InputPad | OutputPad): GraphPad => ({ name, format: format.name });
  return {
    ...graphElement(node.planned),
    inputs: node.allInputs.map(shown),
    outputs: node.allOutputs.map(shown),
  };
}

function linkOf({ from, to, feedback }: Link): GraphLink {
  return {
    from: { element: from.node.id, pad: from.name },
    to: { element: to.node.id, pad: to.name },
    format: from.format.name,
    feedback,
  };
}

/** The running graph as plain data, children included. */
export function describe({ nodes, parts, root }: LiveGraph): Graph {
  const isInService = ({ node }: InputPad | OutputPad): boolean => nodes.get(node.id) === node;
  return {
    name: root.plan.name,
    elements: [...nodes.values()].map(elementOf),
    bins: parts.flatMap(({ plan }) => plan.bins),
    links: parts
      .flatMap(({ links }) => links)
      .filter(({ from, to }) => isInService(from) && isInService(to))
      .map(linkOf),
  };
}
