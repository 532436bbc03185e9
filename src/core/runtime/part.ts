import type { Plan, PlannedLink, PlannedPad } from '../plan.js';
import { Link } from './link.js';
import type { Node } from './node.js';
import type { InputPad } from './input-pad.js';
import type { OutputPad } from './output-pad.js';
import { Progress } from './progress.js';
import type { Run } from './run.js';
import { Unit } from './unit.js';
import { ancestorsOf } from './walks.js';

/** The pads outside a part that its outer pads are linked to, by the id of the element that stands for each. */
export interface Boundary {
  readonly inputs: ReadonlyMap<string, readonly OutputPad[]>;
  readonly outputs: ReadonlyMap<string, readonly InputPad[]>;
}

const NO_BOUNDARY: Boundary = { inputs: new Map(), outputs: new Map() };

/** The nodes of one plan: the pipeline's own description, or a child. */
export class Part {
  /** Upstream first. */
  readonly nodes = new Map<string, Node>();
  /** Those that are not taken over from an earlier plan. */
  readonly fresh: Node[] = [];
  readonly units = new Map<string, Unit>();
  /** In the plan's order. */
  readonly links: Link[];
  readonly progress: Progress;

  constructor(
    readonly plan: Plan,
    run: Run,
    { boundary = NO_BOUNDARY, kept }: { boundary?: Boundary; kept?: ReadonlyMap<string, Node> } = {},
  ) {
    for (const { unit } of kept?.values() ?? []) if (unit) this.units.set(unit.planned.id, unit);
    const running = new Set(this.units.values());
    for (const element of plan.elements) {
      const node = kept?.get(element.id) ?? run.graph.makeNode(element, plan);
      this.nodes.set(node.id, node);
      if (!kept?.has(node.id)) this.fresh.push(node);
      if (!element.unit) continue;
      const unit = this.units.get(element.unit.id) ?? new Unit(element.unit, run);
      this.units.set(element.unit.id, unit);
      // A unit that is running must not suffer from a newcomer that cannot start.
      if (!running.has(unit)) unit.join(node);
    }
    const links = plan.wiring.links();
    const leadsOut = ({ to }: PlannedLink): boolean => boundary.outputs.has(to.element.id);
    // Those that lead out come last, when it can be told whether they close a cycle.
    this.links = [...links.filter((link) => !leadsOut(link)), ...links.filter(leadsOut)].flatMap((link) =>
      this.wire(link, boundary),
    );
    this.progress = new Progress(this.nodes, links);
  }

  private wire({ from, to, feedback }: PlannedLink, { inputs, outputs }: Boundary): Link[] {
    const nodeOf = ({ element }: PlannedPad): Node => this.nodes.get(element.id) as Node;
    const outside = outputs.get(to.element.id);
    const sources = inputs.get(from.element.id) ?? [nodeOf(from).output(from.pad) as OutputPad];
    return sources.flatMap((source) => {
      if (!outside) return [new Link(source, nodeOf(to).input(to.pad) as InputPad, feedback)];
      const above = ancestorsOf(source.node).add(source.node);
      return outside.map(
        (target) => new Link(source, target, target.isFeedback || above.has(target.node), true),
      );
    });
  }
}
