// Linked pads must fit, and required pads must be linked.
import type { Definition } from '../element.js';
import { anyFormat, fits, type Format, toPad } from '../pad.js';
import type { PlannedElement, PlannedPad } from '../plan.js';
import type { Catalog } from './catalog.js';
import { carriedBy } from './formats.js';
import { inputOf, type LocatedLink } from './links.js';
import type { Ports } from './ports.js';
import type { Problems } from './problems.js';

function converts(definition: Definition, from: Format<unknown>, to: Format<unknown>): boolean {
  if (definition.kind !== 'element' || !definition.inputs.in || !definition.outputs.out) return false;
  const [input, output] = [toPad(definition.inputs.in).format, toPad(definition.outputs.out).format];
  return input.name !== anyFormat.name && fits(from, input) && output.name === to.name;
}

function remedy(given: Format<unknown>, to: PlannedPad, catalog: Catalog): string {
  const { id, definition } = to.element;
  const otherPad = Object.keys(definition.inputs).find((pad) => fits(given, inputOf({ ...to, pad }).format));
  const converter = catalog.allDefinitions().find((each) => converts(each, given, inputOf(to).format));
  // What has been parsed already more likely went to the wrong pad than it needs parsing again.
  if (converter && !(given.extends && otherPad)) return `Put ${converter.name} between them.`;
  return otherPad
    ? `Did you mean ${id}.${otherPad}?`
    : `Run "rtpipe elements ${definition.name}" to see its pads.`;
}

export function checkFormats(links: readonly LocatedLink[], catalog: Catalog, problems: Problems): void {
  for (const link of links) {
    const { from, to, where } = link;
    const [given, wanted] = [carriedBy(link), inputOf(to).format];
    if (fits(given, wanted)) continue;
    const message = `the pads do not fit: ${from.element.id}.${from.pad} gives ${given.name}, but ${to.element.id}.${to.pad} takes ${wanted.name}`;
    problems.add(where, message, remedy(given, to, catalog));
  }
}

export function checkRequiredPads(elements: ReadonlyMap<PlannedElement, Ports>, problems: Problems): void {
  for (const [{ definition }, ports] of elements) {
    for (const [name, port] of ports.input) {
      const before = port.before();
      if (toPad(definition.inputs[name]).optional || before.some((each) => each.pad ?? each.isVoid)) continue;
      // Inside a bin, it is the bin's outer pad that the user has to link.
      const { label, where } = before.at(-1) ?? port;
      problems.add(where, `the required input ${label} is not linked`, `Add a link such as "… ! ${label}".`);
    }
    for (const [name, { label, where, next }] of ports.output) {
      if (toPad(definition.outputs[name]).optional || next.length > 0) continue;
      problems.add(where, `the required output ${label} is not linked`, `Add a link such as "${label} ! …".`);
    }
  }
}
