// The graph as descriptions draw it, with the outer pads of bins still in it.
import type { Location } from '../errors.js';
import type { PlannedElement, PlannedPad } from '../plan.js';
import { suggest } from '../suggest.js';
import type { Problems } from './problems.js';

export type Side = 'input' | 'output';

/** An element's pad, or a junction that only passes links on, such as a bin's outer pad. */
export class Port {
  readonly next: { readonly port: Port; readonly where: Location }[] = [];
  readonly previous: Port[] = [];
  /** It is a bin's outer output. */
  leadsOut = false;

  constructor(
    /** `element.pad` */
    readonly label: string,
    /** Where its element is declared. */
    readonly where: Location,
    readonly pad?: PlannedPad,
    /** It excuses the inputs it is linked to: it is optional, or its element is left out or wrong. */
    readonly isVoid = false,
  ) {}

  link(port: Port, where: Location): void {
    this.next.push({ port, where });
    port.previous.push(this);
  }
}

/** What an id in a description stands for. With no pads known, it takes any link and passes on nothing. */
export type Part = Readonly<Record<Side, ReadonlyMap<string, Port>>> | 'void';

export function partOf(element: PlannedElement, where: Location): Exclude<Part, 'void'> {
  const ports = (pads: object): Map<string, Port> =>
    new Map(Object.keys(pads).map((pad) => [pad, new Port(`${element.id}.${pad}`, where, { element, pad })]));
  return { input: ports(element.definition.inputs), output: ports(element.definition.outputs) };
}

/** The parts of one description, and the links between them. */
export class Scope {
  readonly parts = new Map<string, Part>();

  constructor(private readonly problems: Problems) {}

  /** `a ! b.pad ! c`. `locate` gives the place of a letter in the chain. */
  linkChain(chain: string, locate: (offset: number) => Location): void {
    const ends = chain.split('!');
    if (ends.length < 2) {
      this.problems.add(locate(0), 'a link joins two elements or more', 'Write it like "in ! pace ! out".');
      return;
    }
    let offset = 0;
    let from: Port | undefined;
    ends.forEach((end, index) => {
      const where = locate(offset + end.length - end.trimStart().length);
      const [isFirst, isLast] = [index === 0, index === ends.length - 1];
      // In the middle of a chain a pad's name is that of the input, unless only an output has it.
      const named = isFirst ? 'output' : isLast ? 'input' : this.sideNamed(end.trim());
      from?.link(this.port(end.trim(), 'input', where, named === 'input'), where);
      from = isLast ? undefined : this.port(end.trim(), 'output', where, named === 'output');
      offset += end.length + 1;
    });
  }

  /** Finds `element` or `element.pad`. What cannot be found is reported, and stands as a void port. */
  port(end: string, side: Side, where: Location, useName = true): Port {
    const [id, name] = this.split(end);
    const part = this.parts.get(id);
    const port =
      part && part !== 'void' ? this.choose(id, part, side, useName ? name : undefined, where) : undefined;
    if (id === '') this.problems.add(where, 'expected an element here');
    else if (!part)
      this.problems.add(where, `there is no element "${id}"`, suggest(id, this.parts.keys(), 'elements'));
    return port ?? new Port(end, where, undefined, true);
  }

  private split(end: string): [id: string, pad: string | undefined] {
    const dot = this.parts.has(end) ? -1 : end.lastIndexOf('.');
    return dot < 0 ? [end, undefined] : [end.slice(0, dot), end.slice(dot + 1)];
  }

  private sideNamed(end: string): Side {
    const [id, name = ''] = this.split(end);
    const part = this.parts.get(id);
    return part && part !== 'void' && !part.input.has(name) && part.output.has(name) ? 'output' : 'input';
  }

  private choose(
    id: string,
    part: Exclude<Part, 'void'>,
    side: Side,
    name: string | undefined,
    where: Location,
  ): Port | undefined {
    const ports = part[side];
    const usual = ports.size === 1 ? [...ports.keys()][0] : { input: 'in', output: 'out' }[side];
    const port = ports.get(name ?? usual);
    if (port) return port;
    const names = [...ports.keys()];
    if (name !== undefined)
      this.problems.add(where, `"${id}" has no ${side} "${name}"`, suggest(name, names, `${side}s`));
    else if (names.length === 0)
      this.problems.add(where, `"${id}" has no ${side}`, 'Is the link the wrong way round?');
    else
      this.problems.add(
        where,
        `"${id}" has several ${side}s`,
        `Name one: ${names.map((each) => `${id}.${each}`).join(', ')}.`,
      );
    // Whichever pad was meant, it need not be reported as unlinked too.
    const stray = new Port(id, where, undefined, true);
    for (const each of ports.values()) {
      if (side === 'input') stray.link(each, where);
      else each.link(stray, where);
    }
    return undefined;
  }
}
