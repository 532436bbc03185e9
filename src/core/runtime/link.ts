import type { InputPad } from './input-pad.js';
import { minus, plus } from './lists.js';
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
  /** The output's counters when it was opened. */
  private baseItems = 0;
  private baseBytes = 0;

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

  /** What has passed since it was last opened. */
  get carried(): PadCounters {
    if (this.inlet !== this.to) return { items: 0, bytes: 0 };
    return { items: this.from.items - this.baseItems, bytes: this.from.bytes - this.baseBytes };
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
    const { carried, from, to } = this;
    to.earlierItems += carried.items;
    to.earlierBytes += carried.bytes;
    [this.inlet, this.baseItems, this.baseBytes] = [inlet, from.items, from.bytes];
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
    from.links = minus(from.links, this);
    to.links = minus(to.links, this);
    to.sourceEnded(this, true);
  }

  /** Gives it another end. */
  move(from: OutputPad, to: InputPad): void {
    const { inlet } = this;
    const wasOpen = inlet === this.to;
    const isAwaited = to === this.to && to.stopAwaiting(this);
    this.cut();
    [this.from, this.to] = [from, to];
    this.attach();
    if (wasOpen) return this.open();
    if (isAwaited) to.startAwaiting(this);
    this.route(inlet);
  }

  private attach(): void {
    const { from, to } = this;
    from.links = plus(from.links, this);
    to.links = plus(to.links, this);
  }
}
