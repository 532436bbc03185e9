// A description after checking: bins opened, params filled in, options parsed.
import type { BinPads } from './bin-pads.js';
import type { ChildSource } from './child.js';
import type { Description, OnChildError } from './description.js';
import type { ElementDefinition } from './element.js';
import { InputError } from './errors.js';
import type { Format } from './pad.js';
import type { Wiring } from './wiring.js';

/** Elements that fail and restart together. */
export interface PlannedUnit {
  readonly id: string;
  readonly retries: number;
  readonly delayMs: number;
  readonly maxDelayMs: number;
  /** A failure of the first start is retried too. */
  readonly coversStart: boolean;
}

export interface PlannedElement {
  readonly id: string;
  /** The id of the bin it is in. */
  readonly bin: string | undefined;
  readonly definition: ElementDefinition;
  /** As parsed, for the element. They change when one is set. */
  options: Record<string, unknown>;
  /** The same as the description gave them, whatever was set since. Built-in elements that are alike share it. */
  described: Readonly<Record<string, unknown>>;
  /** As written, with secrets and values from the environment hidden. It is shared likewise. */
  shownOptions: Readonly<Record<string, unknown>>;
  readonly onError: 'stop' | 'restart';
  readonly unit: PlannedUnit | undefined;
  /** What each output really carries. All elements that are alike share it. */
  outputFormats: Map<string, Format<unknown>>;
}

export interface PlannedPad {
  readonly element: PlannedElement;
  readonly pad: string;
}

export interface PlannedLink {
  readonly from: PlannedPad;
  readonly to: PlannedPad;
  /** Draining and backpressure do not follow it. Without these links the graph has no cycle. */
  feedback: boolean;
}

export interface PlannedBin {
  readonly id: string;
  readonly type: string;
  readonly bin: string | undefined;
}

export interface ChildRequest {
  readonly id: string;
  readonly bin: string | undefined;
  readonly set?: Readonly<Record<string, unknown>>;
  readonly onError?: OnChildError;
  /** The outer pads that will be linked, with the formats at their other ends. */
  readonly inputs: Readonly<Record<string, Format<unknown>>>;
  readonly outputs: Readonly<Record<string, Format<unknown>>>;
}

/** Checks a child's description, with the types that its parent's description has. */
export interface Loader {
  child(source: ChildSource, request: ChildRequest): Promise<Plan>;
}

export interface Plan {
  readonly loader: Loader;
  readonly name: string;
  readonly wantsVirtualClock: boolean;
  /** Upstream before downstream. */
  readonly elements: readonly PlannedElement[];
  readonly bins: readonly PlannedBin[];
  readonly wiring: Wiring;
  readonly binPads: Readonly<Record<'input' | 'output', BinPads>>;
  /** What each `defineBin` bin gave, by its id. */
  readonly computed: ReadonlyMap<string, Description>;
  /** Text that must show nowhere. */
  readonly secrets: ReadonlySet<string>;
  /** Text from the environment, which must not leave the process. */
  readonly environmentValues: ReadonlySet<string>;
}

/** The id of the element that stands behind one of a pipeline's outer pads. */
export function outerPadId(direction: 'input' | 'output', pad: string): string {
  return `${direction}:${pad}`;
}

export const ID_RULE = 'An id has 1 to 200 characters, no "!" and no space at either end.';

export function isId(text: string): boolean {
  return !/^$|^\s|\s$|[!\p{Cc}]/u.test(text) && text.length <= 200;
}

export function checkChildName(name: string): void {
  if (typeof name !== 'string' || !isId(name))
    throw new InputError(`${JSON.stringify(String(name).slice(0, 60))} cannot be a child's id. ${ID_RULE}`);
}
