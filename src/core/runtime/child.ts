import type { Child as PublicChild, ChildStatus } from '../child.js';
import { InputError } from '../errors.js';
import type { Plan } from '../plan.js';
import type { Node } from './node.js';
import { type Boundary, Part } from './part.js';
import { drainOut } from './retire.js';
import type { Run } from './run.js';
import { go, tryCreating } from './starting.js';

/** What differs between the child of an application and that of an element. */
export interface Sponsor {
  load(): Promise<Plan>;
  /** Asked for at the last moment, as the graph may change while the description loads. */
  boundary(): Boundary;
  onStarted?(): void;
  onGone?(): void;
}

/** A description that runs inside a running pipeline, from its loading until it has gone. */
export class Child implements PublicChild {
  readonly finished: Promise<void>;
  /** Set while it is in service. */
  part: Part | undefined = undefined;
  private phase: ChildStatus = 'starting';
  private isUnwanted = false;
  private failure: Error | undefined = undefined;
  private forgetSecrets: (() => void) | undefined = undefined;
  private settle!: () => void;

  constructor(
    readonly id: string,
    private readonly run: Run,
    private readonly sponsor: Sponsor,
  ) {
    this.finished = new Promise((resolve, reject) => {
      this.settle = () => (this.failure ? reject(this.failure) : resolve());
    });
    // A failure is also an event, so nobody is obliged to await this.
    this.finished.catch(() => undefined);
  }

  get status(): ChildStatus {
    return this.phase === 'running' && this.part?.units.get(this.id)?.down ? 'waiting' : this.phase;
  }

  /** If it rejects, nothing of the child is left. */
  async start(): Promise<void> {
    const { children } = this.run.graph;
    let letTimeRun: (() => void) | undefined;
    try {
      // One that is on its way out gives up its id.
      for (let earlier; (earlier = children.get(this.id))?.isUnwanted;) await earlier.remove();
      letTimeRun = this.run.clock.hold();
      this.claimId();
      this.enter(await this.prepare());
    } catch (error) {
      this.end(error as Error);
      throw error;
    } finally {
      letTimeRun?.();
    }
  }

  readonly remove = (): Promise<void> => {
    this.isUnwanted = true;
    if (this.phase === 'running') void this.leave();
    return this.finished.catch(() => undefined);
  };

  /** Takes it out without draining. */
  async discard(): Promise<void> {
    const nodes = this.part?.fresh ?? [];
    if (this.hasGone) return;
    this.phase = 'stopping';
    await this.run.graph.discard(nodes);
    this.end();
  }

  /** Its elements have been closed, by whoever did it. */
  end(failure?: Error): void {
    const { id, run, part } = this;
    if (this.hasGone) return;
    if (run.graph.children.get(id) === this) run.graph.children.delete(id);
    this.failure ??= failure;
    this.phase = this.failure ? 'failed' : 'stopped';
    this.part = undefined;
    run.graph.version++;
    this.sponsor.onGone?.();
    if (part) run.events.emit(id, 'child.removed', 'info', { message: 'removed' });
    this.forgetSecrets?.();
    this.settle();
    run.checkProgress();
  }

  private get hasGone(): boolean {
    return this.phase === 'stopped' || this.phase === 'failed';
  }

  private claimId(): void {
    const { children, nodes, root } = this.run.graph;
    const { id } = this;
    if (children.has(id) || nodes.has(id) || root.plan.bins.some((bin) => bin.id === id))
      throw new InputError(`There is a "${id}" already. Remove it first, or choose another id.`);
    if (!this.hasGone) children.set(id, this);
  }

  private async prepare(): Promise<Part> {
    const { graph, supervisor, events } = this.run;
    const plan = await this.sponsor.load();
    this.checkWanted(plan);
    graph.checkRoomFor(plan);
    this.forgetSecrets = events.secrets.add(plan);
    const part = new Part(plan, this.run, { boundary: this.sponsor.boundary() });
    try {
      const failure = await tryCreating(part.fresh);
      if (failure) throw supervisor.errorOf(failure.node, failure.cause);
      this.checkWanted(plan);
      return part;
    } catch (error) {
      await graph.discard(part.fresh);
      this.forgetSecrets();
      throw error;
    }
  }

  private checkWanted({ elements }: Plan): void {
    if (this.phase !== 'starting' || !this.run.isLive)
      throw new Error(`"${this.id}" was not added, since what it was added to has stopped.`);
    const taken = elements.find(({ id }) => this.run.graph.nodes.has(id));
    if (taken) throw new InputError(`There is a "${taken.id}" already.`);
  }

  private enter(part: Part): void {
    const { id, run } = this;
    this.part = part;
    run.graph.version++;
    const onProgress = (node: Node): void => {
      part.progress.update(node);
      if (part.progress.hasReachedSinks || part.progress.unfinished.size === 0) void this.remove();
    };
    for (const node of part.fresh) {
      run.graph.nodes.set(node.id, node);
      node.onProgress = onProgress;
    }
    const unit = part.units.get(id);
    if (unit) {
      unit.onGiveUp = ({ node, cause }) => {
        this.failure = run.supervisor.errorOf(node, cause);
        void this.remove();
      };
    }
    go(part.fresh, part.links, () =>
      run.events.emit(id, 'child.started', 'info', { failures: 0, message: 'added' }),
    );
    this.sponsor.onStarted?.();
    if (this.phase !== 'starting') return;
    this.phase = 'running';
    if (this.isUnwanted || run.status !== 'running') void this.remove();
  }

  private async leave(): Promise<void> {
    this.phase = 'stopping';
    await drainOut(this.part?.fresh ?? [], this.run);
    await this.discard();
  }
}
