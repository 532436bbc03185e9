import type { z } from 'zod';
import type { ElementDefinition } from '../core/element.js';
import type { ItemOf, Pads } from '../core/pad.js';
import { type Harness, type TestOptions, testPipeline } from './harness.js';

export type Items<P extends Pads> = { [Name in keyof P]: ItemOf<P[Name]> };

export interface ElementTestOptions extends TestOptions {
  /** Optional pads to leave unlinked. */
  readonly unlinked?: readonly string[];
}

/** Starts one element, with the id `element`, on the virtual clock. `push` and `pull` use its pads. */
export async function testElement<Inputs extends Pads, Outputs extends Pads, Schema extends z.ZodObject>(
  definition: ElementDefinition<Inputs, Outputs, Schema>,
  options?: z.input<Schema>,
  { unlinked = [], elements = [], ...rest }: ElementTestOptions = {},
): Promise<Harness<Items<Inputs>, Items<Outputs>>> {
  const outer = (pads: Pads): Record<string, string> =>
    Object.fromEntries(
      Object.keys(pads).flatMap((pad) => (unlinked.includes(pad) ? [] : [[pad, `element.${pad}`]])),
    );
  const description = {
    name: definition.name,
    elements: { element: { ...options, type: definition.name } },
    inputs: outer(definition.inputs),
    outputs: outer(definition.outputs),
  };
  const harness = await testPipeline(description, { ...rest, elements: [...elements, definition] });
  return harness as Harness<Items<Inputs>, Items<Outputs>>;
}
