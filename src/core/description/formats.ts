// Works out what each output carries.
import { anyFormat, commonFormat, fits, type Format, toPad } from '../pad.js';
import type { PlannedElement } from '../plan.js';
import { inputOf, linksByElement, type LocatedLink } from './links.js';

export function carriedBy({ from }: LocatedLink): Format<unknown> {
  return from.element.outputFormats.get(from.pad) ?? anyFormat;
}

/** An input that takes anything and passes it on asks for what is asked of that output. */
function askedBy({ to }: LocatedLink): Format<unknown> {
  const { format } = inputOf(to);
  if (format.name !== anyFormat.name) return format;
  const { definition, outputFormats } = to.element;
  const passedOn = Object.keys(definition.outputs).find(
    (name) => toPad(definition.outputs[name]).follows === to.pad,
  );
  return outputFormats.get(passedOn ?? '') ?? format;
}

/** An output carries what it follows, or else what it declares. */
function resolveDownstream(element: PlannedElement, incoming: readonly LocatedLink[]): void {
  for (const [name, declared] of Object.entries(element.definition.outputs)) {
    const { format, follows } = toPad(declared);
    const followed = commonFormat(incoming.filter(({ to }) => to.pad === follows).map(carriedBy));
    element.outputFormats.set(name, followed !== anyFormat && fits(followed, format) ? followed : format);
  }
}

/** An output that is still `any` carries what is asked of it. */
function resolveUpstream({ outputFormats }: PlannedElement, outgoing: readonly LocatedLink[]): void {
  for (const [name, format] of outputFormats) {
    if (format.name !== anyFormat.name) continue;
    outputFormats.set(name, commonFormat(outgoing.filter(({ from }) => from.pad === name).map(askedBy)));
  }
}

export function resolveFormats(sorted: readonly PlannedElement[], links: readonly LocatedLink[]): void {
  const [linksFrom, linksTo] = [linksByElement(links, 'from'), linksByElement(links, 'to')];
  for (const element of sorted) resolveDownstream(element, linksTo(element));
  for (const element of sorted.toReversed()) resolveUpstream(element, linksFrom(element));
}
