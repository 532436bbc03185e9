import type { Inlet, InputPad, OutputPad, PadCounters } from './pads.js';

/** Joins two pads. Elements see it from the moment it is made, but nothing flows until it is opened. */
export class Link {
  /** Where the output puts each item, if anywhere. */
  inlet: Inlet | undefined = undefined;
  /** The output's counters when it was opened. */
  private base: PadCounters | undefined = undefined;

  constructor(
    public from: OutputPad,
    public to: InputPad,
    /** Draining and backpressure do not follow it. */
    readonly feedback: boolean,
    /** Its source comes and goes, so the end of it is not the end of the input. */
    public isGuest = false,
  ) {
    from.links.add(this);
    to.links.add(this);
  }

  /** What has passed since it was last opened. */
  get carried(): PadCounters {
    const { from, base = from } = this;
    return { items: from.items - base.items, bytes: from.bytes - base.bytes };
  }

  open(): void {
    const { from, to } = this;
    if (!from.links.has(this)) return;
    this.route(to);
    this.base = { items: from.items, bytes: from.bytes };
    if (!this.feedback) to.awaited.add(this);
    if (from.completed) to.sourceEnded(this);
  }

  /** Items go to `inlet` instead of the input, or nowhere. */
  route(inlet: Inlet | undefined): void {
    this.to.addCarried(this.carried);
    this.base = undefined;
    this.inlet = inlet;
    this.from.rewire();
  }

  /** To the input, it is as if the source had ended. */
  end(): void {
    this.route(undefined);
    this.to.sourceEnded(this);
  }

  /** Takes it away, which the input does not take for an end. */
  cut(): void {
    this.route(undefined);
    this.from.links.delete(this);
    this.to.links.delete(this);
    this.to.sourceEnded(this, true);
  }

  /** Gives it another end. */
  move(from: OutputPad, to: InputPad): void {
    const { inlet, base } = this;
    const isAwaited = to === this.to && to.awaited.delete(this);
    this.cut();
    [this.from, this.to] = [from, to];
    from.links.add(this);
    to.links.add(this);
    if (base) return this.open();
    if (isAwaited) to.awaited.add(this);
    this.route(inlet);
  }
}
