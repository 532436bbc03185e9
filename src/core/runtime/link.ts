import type { InputPad } from './input-pad.js';
import type { OutputPad } from './output-pad.js';

export interface PadCounters {
  readonly items: number;
  readonly bytes: number;
}

/** Where a link's items go. */
export interface Inlet {
  accept(item: unknown): void;
}

/** Joins two pads. Elements see it from the moment it is made, but nothing flows until it is opened. */
export class Link {
  /** Where the output puts each item, if anywhere. */
  inlet: Inlet | undefined = undefined;
  /** Draining waits for it, and its input has not been told of its end. */
  isAwaited = false;
  /** The next link of the pad at each end. */
  nextOfOutput: Link | undefined = undefined;
  nextOfInput: Link | undefined = undefined;

  constructor(
    public from: OutputPad,
    public to: InputPad,
    /** Draining and backpressure do not follow it. */
    readonly feedback: boolean,
    /** Its source comes and goes, so the end of it is not the end of the input. */
    public isGuest = false,
  ) {
    this.attach();
  }

  get isOpen(): boolean {
    return this.inlet === this.to;
  }

  open(): void {
    const { from, to } = this;
    if (!from.links.includes(this)) return;
    this.route(to);
    if (!this.feedback) to.startAwaiting(this);
    if (from.completed) to.sourceEnded(this);
  }

  /** Items go to `inlet` instead of the input, or nowhere. */
  route(inlet: Inlet | undefined): void {
    if (this.isOpen) this.to.adjustCounters(this.from, 1);
    this.inlet = inlet;
    if (this.isOpen) this.to.adjustCounters(this.from, -1);
  }

  /** To the input, it is as if the source had ended. */
  end(): void {
    this.route(undefined);
    this.to.sourceEnded(this);
  }

  /** Takes it away, which the input does not take for an end. */
  cut(): void {
    const { from, to } = this;
    this.route(undefined);
    from.detach(this);
    to.detach(this);
    to.sourceEnded(this, true);
  }

  /** Gives it another end. */
  move(from: OutputPad, to: InputPad): void {
    const { inlet, isOpen: wasOpen } = this;
    const isAwaited = to === this.to && to.stopAwaiting(this);
    this.cut();
    [this.from, this.to] = [from, to];
    this.attach();
    if (wasOpen) return this.open();
    if (isAwaited) to.startAwaiting(this);
    this.route(inlet);
  }

  private attach(): void {
    this.from.attach(this);
    this.to.attach(this);
  }
}
