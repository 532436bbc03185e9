import { type Format, type Pads, toPad } from '../pad.js';
import type { PlannedElement } from '../plan.js';
import type { Link } from './link.js';
import type { Mailbox } from './mailbox.js';
import type { Node } from './node.js';

/** What never changes of a pad. Elements that are alike share it. */
export interface PadKind {
  readonly name: string;
  readonly format: Format<unknown>;
  readonly isFeedback: boolean;
  readonly isIndependent: boolean;
}

const known = new WeakMap<object, readonly PadKind[]>();

function kindsOf(key: object, make: () => PadKind[]): readonly PadKind[] {
  if (!known.has(key)) known.set(key, make());
  return known.get(key) as readonly PadKind[];
}

export function kindOf(name: string, pad: Pads[string], format = toPad(pad).format): PadKind {
  const { feedback = false, independent = false } = toPad(pad);
  return { name, format, isFeedback: feedback, isIndependent: independent };
}

export function inputKinds({ definition: { inputs } }: PlannedElement): readonly PadKind[] {
  return kindsOf(inputs, () => Object.entries(inputs).map(([name, pad]) => kindOf(name, pad)));
}

export function outputKinds({ definition: { outputs }, outputFormats }: PlannedElement): readonly PadKind[] {
  return kindsOf(outputFormats, () =>
    Array.from(outputFormats, ([name, format]) => kindOf(name, outputs[name], format)),
  );
}

/** A pad of a running element. Its links form a chain, since a list would take as much memory as the pad. */
export abstract class LivePad {
  firstLink: Link | undefined = undefined;

  constructor(
    readonly mailbox: Mailbox<Node>,
    protected readonly kind: PadKind,
  ) {}

  /** The field of a link that leads to this pad's next one. */
  protected abstract get chain(): 'nextOfInput' | 'nextOfOutput';

  get node(): Node {
    return this.mailbox.owner;
  }

  get name(): string {
    return this.kind.name;
  }

  get format(): Format<unknown> {
    return this.kind.format;
  }

  get links(): Link[] {
    const links: Link[] = [];
    for (let link = this.firstLink; link; link = link[this.chain]) links.push(link);
    return links;
  }

  attach(link: Link): void {
    link[this.chain] = undefined;
    this.follow(this.links.at(-1), link);
  }

  /** The link still leads on, for an emission that has got as far as it. */
  detach(link: Link): void {
    const { links } = this;
    const at = links.indexOf(link);
    if (at >= 0) this.follow(links[at - 1], link[this.chain]);
  }

  private follow(before: Link | undefined, link: Link | undefined): void {
    if (before) before[this.chain] = link;
    else this.firstLink = link;
  }
}
