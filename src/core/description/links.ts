// From ports to links between elements: bins dissolved, cycles found, and every pad checked.
import type { Definition } from '../element.js';
import type { Location } from '../errors.js';
import { anyFormat, commonFormat, fits, type Format, type Pad, toPad } from '../pad.js';
import type { PlannedElement, PlannedLink, PlannedPad } from '../plan.js';
import { MAX_LINKS } from './limits.js';
import type { Part, Port } from './ports.js';
import type { Problems } from './problems.js';

export type Parts = ReadonlyMap<PlannedElement, Exclude<Part, 'void'>>;
export type LocatedLink = PlannedLink & { readonly where: Location };

function inputOf({ element, pad }: PlannedPad): Pad<unknown> {
  return toPad(element.definition.inputs[pad]);
}

function groupBy(
  links: readonly LocatedLink[],
  end: 'from' | 'to',
): (element: PlannedElement) => LocatedLink[] {
  const groups = new Map<PlannedElement, LocatedLink[]>();
  for (const link of links) {
    if (!groups.has(link[end].element)) groups.set(link[end].element, []);
    groups.get(link[end].element)?.push(link);
  }
  return (element) => groups.get(element) ?? [];
}

/** The ports before this one, up to the nearest elements' pads. */
export function portsBefore(port: Port): Port[] {
  const found = new Set(port.previous);
  for (const each of found) if (!each.pad) for (const earlier of each.previous) found.add(earlier);
  return [...found];
}

export function flatten(parts: Parts, problems: Problems): LocatedLink[] {
  const links: LocatedLink[] = [];
  for (const output of [...parts.values()].flatMap((part) => [...part.output.values()])) {
    // A problem is shown at the link that the user wrote: the first that leads into another part.
    const reached = new Map(output.next.map(({ port, where }) => [port, where]));
    for (const [port, where] of reached) {
      if (port.pad && output.pad) {
        links.push({ from: output.pad, to: port.pad, feedback: inputOf(port.pad).feedback ?? false, where });
        if (links.length > MAX_LINKS)
          problems.refuse(where, `there are more than the limit of ${MAX_LINKS} links`);
        continue;
      }
      for (const next of port.next)
        if (!reached.has(next.port)) reached.set(next.port, port.leadsOut ? next.where : where);
    }
  }
  return links;
}

/** Puts upstream before downstream. A link that closes a cycle becomes a feedback link. */
export function sortElements(
  elements: readonly PlannedElement[],
  links: readonly LocatedLink[],
): PlannedElement[] {
  const linksFrom = groupBy(
    links.filter((link) => !link.feedback),
    'from',
  );
  const fed = new Set(links.filter((link) => !link.feedback).map((link) => link.to.element));
  const states = new Map<PlannedElement, 'open' | 'done'>();
  const order: PlannedElement[] = [];
  const roots = [...elements.filter((element) => !fed.has(element)).reverse(), ...elements];
  for (const stack of roots.map((root) => [root])) {
    // No recursion: a chain can be thousands of elements long.
    for (let element = stack.at(-1); element; element = stack.at(-1)) {
      if (!states.has(element)) {
        states.set(element, 'open');
        for (const link of linksFrom(element)) {
          if (states.get(link.to.element) === 'open') link.feedback = true;
          else if (!states.has(link.to.element)) stack.push(link.to.element);
        }
        continue;
      }
      if (states.get(element) === 'open') order.push(element);
      states.set(element, 'done');
      stack.pop();
    }
  }
  return order.reverse();
}

/** Works out what each output carries: what it follows, what it declares or, for `any`, what is asked of it. */
export function resolveFormats(sorted: readonly PlannedElement[], links: readonly LocatedLink[]): void {
  const [linksFrom, linksTo] = [groupBy(links, 'from'), groupBy(links, 'to')];
  const carried = ({ from }: LocatedLink): Format<unknown> =>
    from.element.outputFormats.get(from.pad) ?? anyFormat;
  for (const element of sorted) {
    for (const [name, declared] of Object.entries(element.definition.outputs)) {
      const { format, follows } = toPad(declared);
      const followed = commonFormat(
        linksTo(element)
          .filter((link) => link.to.pad === follows)
          .map(carried),
      );
      element.outputFormats.set(name, followed !== anyFormat && fits(followed, format) ? followed : format);
    }
  }
  const asked = ({ to }: LocatedLink): Format<unknown> => {
    const passedOn = Object.entries(to.element.definition.outputs).find(
      ([, pad]) => toPad(pad).follows === to.pad,
    );
    const { format } = inputOf(to);
    return (
      (format.name === anyFormat.name && passedOn && to.element.outputFormats.get(passedOn[0])) || format
    );
  };
  for (const element of sorted.toReversed()) {
    for (const [name, format] of element.outputFormats) {
      if (format.name !== anyFormat.name) continue;
      element.outputFormats.set(
        name,
        commonFormat(
          linksFrom(element)
            .filter((link) => link.from.pad === name)
            .map(asked),
        ),
      );
    }
  }
}

function converterBetween(
  from: Format<unknown>,
  to: Format<unknown>,
  definitions: readonly Definition[],
): string | undefined {
  const converter = definitions.find((definition) => {
    if (definition.kind !== 'element' || !definition.inputs.in || !definition.outputs.out) return false;
    const [input, output] = [toPad(definition.inputs.in).format, toPad(definition.outputs.out).format];
    return input.name !== anyFormat.name && fits(from, input) && output.name === to.name;
  });
  return converter && `Put ${converter.name} between them.`;
}

export function checkFormats(
  links: readonly LocatedLink[],
  definitions: readonly Definition[],
  problems: Problems,
): void {
  for (const { from, to, where } of links) {
    const [given, wanted] = [from.element.outputFormats.get(from.pad) ?? anyFormat, inputOf(to).format];
    if (fits(given, wanted)) continue;
    const fitting = Object.keys(to.element.definition.inputs).find((pad) =>
      fits(given, inputOf({ ...to, pad }).format),
    );
    problems.add(
      where,
      `the pads do not fit: ${from.element.id}.${from.pad} gives ${given.name}, but ${to.element.id}.${to.pad} takes ${wanted.name}`,
      (given.extends && fitting ? undefined : converterBetween(given, wanted, definitions)) ??
        (fitting
          ? `Did you mean ${to.element.id}.${fitting}?`
          : `Run "rtpipe elements ${to.element.definition.name}" to see its pads.`),
    );
  }
}

export function checkRequiredPads(parts: Parts, problems: Problems): void {
  for (const [{ definition }, part] of parts) {
    for (const [name, port] of part.input) {
      const before = portsBefore(port);
      if (toPad(definition.inputs[name]).optional || before.some((each) => each.pad ?? each.isVoid)) continue;
      // Inside a bin, it is the bin's outer pad that the user has to link.
      const { label, where } = before.at(-1) ?? port;
      problems.add(where, `the required input ${label} is not linked`, `Add a link such as "… ! ${label}".`);
    }
    for (const [name, { label, where, next }] of part.output) {
      if (toPad(definition.outputs[name]).optional || next.length > 0) continue;
      problems.add(where, `the required output ${label} is not linked`, `Add a link such as "${label} ! …".`);
    }
  }
}
