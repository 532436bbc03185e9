import type { Location } from '../errors.js';
import { suggest } from '../suggest.js';
import { type Part, Port, type Ports, type Side } from './ports.js';
import type { Problems } from './problems.js';
import type { Source } from './source.js';
import type { Use } from './use.js';

/** The parts of one description, and the links between them. */
export class Scope {
  readonly parts = new Map<string, Part>();

  constructor(
    private readonly source: Source,
    private readonly problems: Problems,
  ) {}

  link(chains: readonly string[]): void {
    for (const [index, chain] of chains.entries()) {
      if (chain !== '') this.linkChain(chain, (offset) => this.source.locate(['links', index], offset));
    }
  }

  /** Makes the description's outer pads on one side, linked to the inner pads that they name. */
  outerPorts(
    side: Side,
    pads: Readonly<Record<string, string | readonly string[]>>,
    use: Use,
  ): Map<string, Port> {
    const ports = new Map<string, Port>();
    for (const [key, ends] of Object.entries(pads)) {
      const name = key.replace(/\?$/, '');
      const outer = new Port(`${use.id ?? side}.${name}`, use.where, undefined, name !== key);
      outer.leadsOut = side === 'output';
      const where = this.source.locate([`${side}s`, key]);
      for (const inner of [ends].flat().map((end) => this.port(end.trim(), side, where))) {
        if (side === 'input') outer.link(inner, where);
        else inner.link(outer, where);
      }
      ports.set(name, outer);
    }
    return ports;
  }

  /** `a ! b.pad ! c`. `locate` gives the place of a letter in the chain. */
  private linkChain(chain: string, locate: (offset: number) => Location): void {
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
  private port(end: string, side: Side, where: Location, useName = true): Port {
    const [id, name] = this.split(end);
    const part = this.parts.get(id);
    const port =
      part && part !== 'void' ? this.choose(id, part, side, useName ? name : undefined, where) : undefined;
    if (id === '') this.problems.add(where, 'expected an element here');
    else if (!part)
      this.problems.add(where, `there is no element "${id}"`, suggest(id, this.parts.keys(), 'elements'));
    return port ?? Port.void(end, where);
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
    part: Ports,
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
    const stray = Port.void(id, where);
    for (const each of ports.values()) {
      if (side === 'input') stray.link(each, where);
      else each.link(stray, where);
    }
    return undefined;
  }
}
