import type { Observable } from 'rxjs';
import type { z } from 'zod';
import type { ElementContext } from './context.js';
import { defineElement, type ElementDefinition, type None } from './element.js';
import type { Format } from './pad.js';

/**
 * Makes an element of an RxJS operator, with the pads `in` and `out`. An operator that needs time takes
 * the context too: `(source, { clock }) => source.pipe(delay(20, clock))`.
 */
export function fromOperator<In, Out = In>(
  name: string,
  input: Format<In>,
  operator: (source: Observable<NoInfer<In>>, context: ElementContext) => Observable<NoInfer<Out>>,
  output: Format<Out> = input as Format<unknown> as Format<Out>,
): ElementDefinition<{ in: Format<In> }, { out: Format<Out> }, z.ZodObject<None>> {
  return defineElement({
    name,
    description: 'An RxJS operator',
    inputs: { in: input as Format<unknown> },
    outputs: { out: output as Format<unknown> },
    run: (inputs, _options, context) => ({ out: operator(inputs.in as Observable<In>, context) }),
  }) as ElementDefinition<{ in: Format<In> }, { out: Format<Out> }, z.ZodObject<None>>;
}
