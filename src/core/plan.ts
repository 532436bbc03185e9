// A description after checking: bins opened, params filled in, options parsed.
import type { ElementDefinition } from './element.js';
import type { Format } from './pad.js';

export interface PlannedElement {
  readonly id: string;
  /** The id of the bin it is in. */
  readonly bin: string | undefined;
  readonly definition: ElementDefinition;
  /** As parsed, for the element. */
  readonly options: Record<string, unknown>;
  /** As written, with secrets and values from the environment hidden. */
  readonly shownOptions: Record<string, unknown>;
  readonly onError: 'stop' | 'restart';
  /** What each output really carries. */
  readonly outputFormats: Map<string, Format<unknown>>;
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

export interface Plan {
  readonly name: string;
  readonly wantsVirtualClock: boolean;
  /** Upstream before downstream. */
  readonly elements: readonly PlannedElement[];
  readonly bins: readonly PlannedBin[];
  readonly links: readonly PlannedLink[];
  /** For each `bin.pad`, the `element.pad` outputs that feed it. */
  readonly binOutputs: ReadonlyMap<string, readonly string[]>;
  /** Text that must show nowhere. */
  readonly secrets: ReadonlySet<string>;
  /** Text from the environment, which must not leave the process. */
  readonly environmentValues: ReadonlySet<string>;
}

/** The id of the element that stands behind one of a pipeline's outer pads. */
export function outerPadId(direction: 'input' | 'output', pad: string): string {
  return `${direction}:${pad}`;
}
