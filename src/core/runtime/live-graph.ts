import { InputError } from '../errors.js';
import type { Plan, PlannedElement } from '../plan.js';
import { seededRandom } from '../random.js';
import { endKeysOf } from '../streams/ends.js';
import type { Child } from './child.js';
import { Node } from './node.js';
import type { Part } from './part.js';
import type { Run } from './run.js';

/** docs/limits.md states it. */
const MAX_LIVE_ELEMENTS = 50_000;

/** All that a run holds at this moment. */
export class LiveGraph {
  /** The nodes in service, by id. Those of a child come after what feeds it. */
  readonly nodes = new Map<string, Node>();
  /** Those, and the ones that are still being set up or are on their way out. */
  readonly all = new Set<Node>();
  /** By id, from the moment that each is asked for until it has gone. */
  readonly children = new Map<string, Child>();
  /** The pipeline's own description. */
  root!: Part;
  /** Goes up whenever what is in service changes. */
  version = 0;
  private made = 0;

  constructor(
    private readonly run: Run,
    private readonly seed: number,
  ) {}

  /** Those in service. */
  get parts(): Part[] {
    return [this.root, ...[...this.children.values()].flatMap(({ part }) => part ?? [])];
  }

  checkRoomFor({ elements }: Plan): void {
    if (this.all.size + elements.length > MAX_LIVE_ELEMENTS)
      throw new InputError(`The pipeline would have more than the limit of ${MAX_LIVE_ELEMENTS} elements.`);
  }

  makeNode(element: PlannedElement, plan: Plan): Node {
    const node = new Node(element, plan, this.run, this.run.status === 'created' ? undefined : ++this.made);
    this.all.add(node);
    return node;
  }

  randomFor({ id, serial }: Node): () => number {
    // An element that comes again under its old id must not draw its old SSRCs.
    return seededRandom(this.seed, serial === undefined ? id : `${id}#${serial}`);
  }

  setRoot(root: Part): void {
    this.version++;
    this.root = root;
    this.nodes.clear();
    for (const part of this.parts) for (const node of part.nodes.values()) this.nodes.set(node.id, node);
    const onProgress = (node: Node): void => {
      root.progress.update(node);
      this.run.checkProgress();
    };
    for (const node of root.nodes.values()) {
      root.progress.update(node);
      node.onProgress = onProgress;
    }
  }

  /** Closes nodes without draining them, and takes them out. What they throw is only told of. */
  async discard(nodes: readonly Node[]): Promise<void> {
    const letTimeRun = this.run.clock.hold();
    for (const node of nodes) node.dismiss();
    for (const node of nodes) {
      for (const error of await this.run.supervisor.close(node)) this.run.supervisor.tell(node, error);
    }
    // To a child that they fed, this is the end of its input.
    for (const node of nodes) node.abandon();
    for (const link of nodes.flatMap((node) => [...node.inbound, ...node.outbound])) link.cut();
    for (const node of nodes) {
      this.all.delete(node);
      if (this.nodes.get(node.id) === node) this.nodes.delete(node.id);
      if (!this.nodes.has(node.id)) for (const key of endKeysOf(node.id)) this.run.forgetShared(key);
    }
    this.version++;
    letTimeRun();
  }
}
