import type { ElementDefinition } from '../element.js';
import { toPad } from '../pad.js';
import { type Part, Port } from './ports.js';
import type { NamedUse } from './use.js';

function isFilter({ inputs, outputs }: ElementDefinition): boolean {
  if (!inputs.in || !outputs.out) return false;
  const { follows, format } = toPad(outputs.out);
  return follows === 'in' || format.name === toPad(inputs.in).format.name;
}

/** What an element that is left out becomes: a filter is bridged, and anything else takes its links with it. */
export function leftOutPart(definition: ElementDefinition, { id, where }: NamedUse): Part {
  if (!isFilter(definition)) return 'void';
  const input = new Map(Object.keys(definition.inputs).map((pad) => [pad, new Port(id, where)]));
  const outputs = Object.entries(definition.outputs).map(([name, pad]) => {
    const bridge = input.get(name === 'out' ? 'in' : (toPad(pad).follows ?? ''));
    return [name, bridge ?? Port.void(id, where)] as const;
  });
  return { input, output: new Map(outputs) };
}
