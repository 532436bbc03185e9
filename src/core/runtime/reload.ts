// Moves a running pipeline over to a new plan of its description.
import { fits } from '../pad.js';
import type { Plan } from '../plan.js';
import { compare, type Difference, type Reloaded, takeOver } from './difference.js';
import type { Node } from './node.js';
import { Part } from './part.js';
import { drainOut } from './retire.js';
import type { Run } from './run.js';
import { type Failure, go, tryCreating } from './starting.js';

/** Gives what children and taps had of an element to the one that takes its place. */
function handOver(old: Node, successor: Node, isOwn: (node: Node) => boolean): void {
  for (const pad of old.outputs) {
    const next = successor.output(pad.name);
    if (!next || !fits(next.format, pad.format)) continue;
    // The successor emits nothing until the old one has passed on what it holds.
    pad.beforeEnd = () => {
      if (!next.taps) [next.taps, pad.taps] = [pad.taps, undefined];
      for (const link of pad.links) if (!isOwn(link.to.node)) link.move(next, link.to);
    };
  }
  for (const pad of old.inputs) {
    const next = successor.input(pad.name);
    for (const link of pad.links)
      if (next && !isOwn(link.from.node) && fits(link.from.format, next.format)) link.move(link.from, next);
  }
}

class Reload {
  constructor(
    private readonly run: Run,
    private readonly difference: Difference,
  ) {}

  async carryOut(plan: Plan): Promise<void> {
    const { graph, supervisor } = this.run;
    const { kept, leaving } = this.difference;
    const before = graph.root.plan;
    // The new elements are tried beside the old ones, so that one that cannot start changes nothing.
    let failure = await this.tryBeside(new Part(plan, this.run, { kept }));
    if (!failure) return;
    const { definition } = failure.node.planned;
    // It may want the port or the file of one that is leaving, which then has to go first.
    if (leaving.some((node) => node.planned.definition === definition)) {
      failure = await this.tryInstead(plan);
      if (!failure) return;
      const fatal = await this.tryInstead(before);
      if (fatal) supervisor.end(fatal.node, fatal.cause);
    }
    throw supervisor.errorOf(failure.node, failure.cause);
  }

  private async tryBeside(next: Part): Promise<Failure | undefined> {
    const failure = await this.create(next);
    if (failure || this.run.status !== 'running') {
      for (const link of next.links) link.cut();
      await this.run.graph.discard(next.fresh);
      this.checkRunning();
      return failure;
    }
    const { kept, leaving } = this.difference;
    const isInTheWay = (node: Node): boolean =>
      next.nodes.has(node.id) || node.outbound.some(({ to, feedback }) => !feedback && kept.has(to.node.id));
    const mustWait = leaving.some(isInTheWay);
    const gone = this.switchTo(next);
    // What comes meanwhile is queued, so that it does not overtake what the old elements still hold.
    if (mustWait) await gone;
    this.start(next);
    await gone;
    return undefined;
  }

  private async tryInstead(plan: Plan): Promise<Failure | undefined> {
    this.checkRunning();
    const next = new Part(plan, this.run, { kept: this.difference.kept });
    await this.switchTo(next);
    const failure = await this.create(next);
    if (!failure) this.start(next);
    else for (const node of next.fresh) node.giveUp();
    return failure;
  }

  private async create({ fresh }: Part): Promise<Failure | undefined> {
    const letTimeRun = this.run.clock.hold();
    const failure = await tryCreating(fresh);
    letTimeRun();
    return failure;
  }

  /** From one item to the next, the new links are in force. Resolves when the old elements have gone. */
  private async switchTo(next: Part): Promise<void> {
    const { graph } = this.run;
    const old = graph.root;
    const stays = (node: Node): boolean => next.nodes.get(node.id) === node;
    const leaving = [...old.nodes.values()].filter((node) => !stays(node));
    for (const node of leaving) {
      const successor = next.nodes.get(node.id);
      if (successor) handOver(node, successor, (other) => stays(other) || old.nodes.get(other.id) === other);
    }
    for (const link of next.links) link.open();
    for (const link of old.links) {
      link.isGuest = stays(link.to.node);
      if (link.isGuest && stays(link.from.node)) link.cut();
    }
    graph.setRoot(next);
    await drainOut(leaving, this.run);
    await graph.discard(leaving);
  }

  private start(next: Part): void {
    if (!this.run.isLive) return;
    this.run.graph.version++;
    takeOver(this.difference, next);
    go(next.fresh, []);
    this.run.checkProgress();
  }

  private checkRunning(): void {
    if (this.run.status !== 'running') throw new Error(`The pipeline is ${this.run.status}.`);
  }
}

/** If it throws, the pipeline runs on as it was described before. */
export async function reload(run: Run, plan: Plan): Promise<Reloaded> {
  if (run.status !== 'running') throw new Error(`A pipeline that is ${run.status} cannot be reloaded.`);
  const difference = compare(run.graph, plan);
  run.graph.checkRoomFor(plan);
  await new Reload(run, difference).carryOut(plan);
  return difference.summary;
}
