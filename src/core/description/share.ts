import { isDeepStrictEqual } from 'node:util';
import type { PlannedElement } from '../plan.js';

/** Saves memory: each element takes the tables of the last one of its type, where they say the same. */
export function shareTables(elements: readonly PlannedElement[]): void {
  const latest = new Map<PlannedElement['definition'], PlannedElement>();
  for (const element of elements) {
    const other = latest.get(element.definition);
    latest.set(element.definition, element);
    if (!other) continue;
    if ([...element.outputFormats].every(([name, format]) => other.outputFormats.get(name) === format))
      element.outputFormats = other.outputFormats;
    for (const table of ['described', 'shownOptions'] as const)
      if (isDeepStrictEqual(element[table], other[table])) element[table] = other[table];
  }
}
