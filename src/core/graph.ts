// A pipeline's structure as plain data, for drawing it.
import type { z } from 'zod';
import { kindOf } from './options.js';
import { toPad } from './pad.js';
import type { Plan, PlannedElement, PlannedPad } from './plan.js';

export interface GraphPad {
  readonly name: string;
  readonly format: string;
}

export interface GraphElement {
  readonly id: string;
  readonly type: string;
  readonly description: string;
  /** The id of the bin it is in. */
  readonly bin?: string;
  /** As written. Secrets and values from the environment are hidden. */
  readonly options: Readonly<Record<string, unknown>>;
  readonly changeable: readonly string[];
  /** For each changeable option that has one, its kind of quantity: `duration`, `bitrate`, `fraction` or `size`. */
  readonly kinds?: Readonly<Record<string, string>>;
  readonly commands: readonly string[];
  readonly inputs: readonly GraphPad[];
  readonly outputs: readonly GraphPad[];
}

export interface GraphLink {
  readonly from: { readonly element: string; readonly pad: string };
  readonly to: { readonly element: string; readonly pad: string };
  readonly format: string;
  readonly feedback: boolean;
}

export interface Graph {
  readonly name: string;
  readonly elements: readonly GraphElement[];
  readonly bins: readonly { readonly id: string; readonly type: string; readonly bin?: string }[];
  readonly links: readonly GraphLink[];
}

function kindsOf({ changeable, options }: PlannedElement['definition']): Record<string, string> {
  const kinds = changeable.map((name) => [name, options && kindOf(options.shape[name] as z.ZodType)]);
  return Object.fromEntries(kinds.filter(([, kind]) => kind !== undefined));
}

export function graphElement({
  id,
  bin,
  definition,
  shownOptions,
  outputFormats,
}: PlannedElement): GraphElement {
  return {
    id,
    type: definition.name,
    description: definition.description,
    bin,
    options: { ...shownOptions },
    changeable: definition.changeable,
    kinds: kindsOf(definition),
    commands: Object.keys(definition.commands),
    inputs: Object.entries(definition.inputs).map(([name, pad]) => ({
      name,
      format: toPad(pad).format.name,
    })),
    outputs: [...outputFormats].map(([name, format]) => ({ name, format: format.name })),
  };
}

export function graphOf(plan: Plan): Graph {
  const end = ({ element, pad }: PlannedPad): GraphLink['from'] => ({ element: element.id, pad });
  return {
    name: plan.name,
    elements: plan.elements.map(graphElement),
    bins: plan.bins,
    links: plan.wiring.links().map(({ from, to, feedback }) => ({
      from: end(from),
      to: end(to),
      format: from.element.outputFormats.get(from.pad)?.name ?? 'any',
      feedback,
    })),
  };
}
