import { isDeepStrictEqual } from 'node:util';
import type { PlannedElement } from '../plan.js';
import type { Catalog } from './catalog.js';

/** Saves memory: each element takes the tables of the last one of its type, where they say the same. */
export function shareTables(elements: readonly PlannedElement[], catalog: Catalog): void {
  const latest = new Map<PlannedElement['definition'], PlannedElement>();
  for (const element of elements) {
    const { definition } = element;
    const other = latest.get(definition) ?? element;
    latest.set(definition, element);
    if ([...element.outputFormats].every(([name, format]) => other.outputFormats.get(name) === format))
      element.outputFormats = other.outputFormats;
    // An application's element might write to its options, or deep inside them, so those stay its own.
    if (!catalog.isBuiltIn(definition)) continue;
    for (const table of ['described', 'shownOptions'] as const)
      if (isDeepStrictEqual(element[table], other[table])) element[table] = other[table];
    if (definition.changeable.length === 0) element.options = element.described;
  }
}
