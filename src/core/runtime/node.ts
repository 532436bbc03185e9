import type { Observable } from 'rxjs';
import type { Plan, PlannedElement } from '../plan.js';
import { setFull } from './backpressure.js';
import { RunContext } from './context.js';
import { InputPad } from './input-pad.js';
import type { Link } from './link.js';
import { inputKinds, type LivePad, outputKinds } from './live-pad.js';
import { Mailbox } from './mailbox.js';
import { OutputPad } from './output-pad.js';
import type { Run } from './run.js';
import type { Unit } from './unit.js';
import { cycleThrough } from './walks.js';

const MAX_DROP_REASONS = 64;

function isPromise(value: unknown): value is Promise<unknown> {
  return typeof (value as Promise<unknown> | undefined)?.then === 'function';
}

/** By its shape, since an element may bring its own copy of RxJS. */
function isSubject(observable: Observable<unknown>): boolean {
  return 'next' in observable && 'asObservable' in observable;
}

/** One element in a running pipeline: its pads, and its way from running to closed. */
export class Node {
  readonly mailbox: Mailbox<Node>;
  /** The pads by which it is linked to its own children. */
  childPads: Set<InputPad | OutputPad> | undefined = undefined;
  drops: Map<string, number> | undefined = undefined;
  readonly takesBatches: boolean;
  context: RunContext;
  unit: Unit | undefined = undefined;
  /** It has started, and is not waiting for its unit's restart. */
  isLive = false;
  isDismissed = false;
  /** Takes a failure that would otherwise end the run. */
  catchFailure: ((cause: unknown) => void) | undefined = undefined;
  /** Called when it may have ended or finished. */
  onProgress: ((node: Node) => void) | undefined = undefined;
  /** While asynchronous `onDrain` callbacks are at work. It never rejects. */
  pendingDrain: Promise<void> | undefined = undefined;
  /** Those that it has asked to pause, and how many have asked it. */
  paused: ReadonlySet<Node> | undefined = undefined;
  pausedBy = 0;
  private readonly pads: readonly LivePad[];
  private phase: 'running' | 'draining' | 'awaiting children' | 'drained' = 'running';
  private generator: (() => number) | undefined = undefined;

  constructor(
    public planned: PlannedElement,
    public plan: Plan,
    readonly run: Run,
    /** Set if it was made after the run began. */
    readonly serial: number | undefined,
  ) {
    this.takesBatches = planned.definition.takesBatches === true;
    this.mailbox = new Mailbox(this);
    const inputs: LivePad[] = inputKinds(planned).map((kind) => new InputPad(this.mailbox, kind));
    this.pads = inputs.concat(outputKinds(planned).map((kind) => new OutputPad(this.mailbox, kind)));
    this.context = new RunContext(this);
  }

  get id(): string {
    return this.planned.id;
  }

  /** Made when it is first asked for, which in most elements is never. A restart goes on with it. */
  get random(): () => number {
    return (this.generator ??= this.run.graph.randomFor(this));
  }

  get inputs(): InputPad[] {
    return this.pads.filter((pad) => pad instanceof InputPad);
  }

  get outputs(): OutputPad[] {
    return this.pads.filter((pad) => pad instanceof OutputPad);
  }

  get allInputs(): InputPad[] {
    return [...this.pads, ...(this.childPads ?? [])].filter((pad) => pad instanceof InputPad);
  }

  get allOutputs(): OutputPad[] {
    return [...this.pads, ...(this.childPads ?? [])].filter((pad) => pad instanceof OutputPad);
  }

  get inbound(): Link[] {
    return this.allInputs.flatMap(({ links }) => links);
  }

  get outbound(): Link[] {
    return this.allOutputs.flatMap(({ links }) => links);
  }

  get isSource(): boolean {
    return this.inbound.every(({ feedback, isGuest }) => feedback || isGuest);
  }

  /** It has not begun to drain. */
  get isRunning(): boolean {
    return this.phase === 'running';
  }

  /** It will emit no more, though its inputs may go on. */
  get hasEnded(): boolean {
    return this.phase === 'running' ? this.outputs.length > 0 && this.outputsCompleted : this.isFinished;
  }

  /** It has nothing left to do but close. */
  get isFinished(): boolean {
    return this.phase === 'drained' && this.outputsCompleted;
  }

  private get outputsCompleted(): boolean {
    return this.outputs.every((output) => output.completed);
  }

  input(name: string): InputPad | undefined {
    return this.inputs.find((pad) => pad.name === name);
  }

  output(name: string): OutputPad | undefined {
    return this.outputs.find((pad) => pad.name === name);
  }

  linksOf(name: string): Link[] {
    return this.pads.flatMap((pad) => (pad.name === name ? pad.links : []));
  }

  drain(): void {
    if (this.phase !== 'running') return;
    this.phase = 'draining';
    this.mailbox.enter(() => {
      const { context } = this;
      if (context.closed) return this.abandon();
      const pending = context
        .hooks('drain')
        .map((step) => step())
        .filter(isPromise);
      if (pending.length === 0) return this.drainChildren(context);
      this.pendingDrain = Promise.all(pending)
        .then(
          () => this.mailbox.enter(() => this.drainChildren(context)),
          (error: unknown) => context.fail(error),
        )
        .finally(() => (this.pendingDrain = undefined));
      this.run.clock.track(this.pendingDrain);
    });
  }

  drainIfInputsEnded(): void {
    const { inputs } = this;
    if (inputs.every(({ awaiting }) => awaiting === 0) && inputs.some(({ hasSeenEnd }) => hasSeenEnd))
      this.drain();
  }

  /** Its outputs end once its children have passed on what they hold. */
  endIfDrained(): void {
    if (this.phase === 'awaiting children' && !this.context.children?.size) this.endOutputs();
  }

  /** Ends this run of the element. Its links stay as they are. */
  close(): Promise<unknown[]> {
    for (const input of this.inputs) input.disconnect();
    setFull(this, false);
    return this.context.close();
  }

  /** Gives up on the element, and lets those downstream drain. */
  abandon(): void {
    this.phase = 'drained';
    for (const output of this.outputs) output.complete();
    this.onProgress?.(this);
  }

  /** It is on its way out: it is not restarted, and its failure is nobody else's. */
  dismiss(): void {
    this.isDismissed = true;
    this.unit?.leave(this);
  }

  /** Closes one that has never started, so that it can be drained like any other. */
  giveUp(): void {
    void this.run.supervisor.close(this);
    this.mailbox.open();
  }

  /** Makes a closed element ready to be created again, also if its input had ended. */
  reset(): void {
    this.phase = 'running';
    this.context = new RunContext(this);
    this.mailbox.busy = true;
    for (const input of this.inputs) input.completed = input.hasSeenEnd = false;
    for (const output of this.outputs) output.completed = false;
    this.onProgress?.(this);
  }

  /** Says whether a fresh run of the element would still have work to do, and if so prepares for one. */
  renew(): boolean {
    if (this.phase === 'running') this.context = new RunContext(this);
    return this.phase === 'running';
  }

  countDrop(givenReason: string, count: number): void {
    const drops = (this.drops ??= new Map<string, number>());
    const reason = drops.size < MAX_DROP_REASONS || drops.has(givenReason) ? givenReason : 'other';
    drops.set(reason, (drops.get(reason) ?? 0) + count);
  }

  fail(error: unknown): void {
    this.context.fail(error);
  }

  failOnEndlessLoop(): void {
    const cycle = cycleThrough(this).join(' -> ');
    this.context.fail(new Error(`the cycle ${cycle} never yields: put a delay or a filter in it`));
  }

  private drainChildren(context: RunContext): void {
    if (context !== this.context || this.phase !== 'draining') return;
    this.phase = 'awaiting children';
    for (const child of context.children ?? []) void child.remove();
    this.endIfDrained();
  }

  private endOutputs(): void {
    this.phase = 'drained';
    for (const pad of this.outputs) {
      if (pad.source && (this.isSource || isSubject(pad.source))) pad.complete();
    }
    // An output that is still open may be waiting for a feedback or unlinked input. Otherwise those stay
    // open, so that the last replies, such as a BYE, still get out.
    if (!this.isFinished) for (const input of this.inputs) input.complete();
    this.onProgress?.(this);
  }
}
