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

/** A graph has several links for each element, so what is true of one is kept in bits. */
const [FEEDBACK, GUEST, AWAITED] = [1, 2, 4];

/** Joins two pads. Elements see it from the moment it is made, but nothing flows until it is opened. */
export class Link {
  /** Where the output puts each item, if anywhere. */
  inlet: Inlet | undefined = undefined;
  /** The next link of the pad at each end. */
  nextOfOutput: Link | undefined = undefined;
  nextOfInput: Link | undefined = undefined;
  private flags: number;

  constructor(
    public from: OutputPad,
    public to: InputPad,
    feedback: boolean,
    isGuest = false,
  ) {
    this.flags = (feedback ? FEEDBACK : 0) | (isGuest ? GUEST : 0);
    this.attach();
  }

  /** Draining and backpressure do not follow it. */
  get feedback(): boolean {
    return (this.flags & FEEDBACK) !== 0;
  }

  /** Its source comes and goes, so the end of it is not the end of the input. */
  get isGuest(): boolean {
    return (this.flags & GUEST) !== 0;
  }

  set isGuest(isSet: boolean) {
    this.flags = isSet ? this.flags | GUEST : this.flags & ~GUEST;
  }

  /** Draining waits for it, and its input has not been told of its end. */
  get isAwaited(): boolean {
    return (this.flags & AWAITED) !== 0;
  }

  set isAwaited(isSet: boolean) {
    this.flags = isSet ? this.flags | AWAITED : this.flags & ~AWAITED;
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
