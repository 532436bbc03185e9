// The child of an application, which is linked to pads of the running graph by their names.
import type { ChildOptions, ChildSource } from '../child.js';
import { InputError } from '../errors.js';
import { commonFormat, type Format } from '../pad.js';
import { checkChildName, outerPadId } from '../plan.js';
import { Child } from './child.js';
import { findInputs, findOutputs } from './find-pads.js';
import type { InputPad } from './input-pad.js';
import type { OutputPad } from './output-pad.js';
import type { Run } from './run.js';

type Names = ChildOptions['inputs'];

export async function addChild(
  run: Run,
  id: string,
  source: ChildSource,
  options: ChildOptions,
): Promise<Child> {
  checkChildName(id);
  if (run.status !== 'running')
    throw new InputError(`"${id}" cannot be added to a pipeline that is ${run.status}.`);
  const { graph } = run;
  const find = <Pad>(names: Names = {}, padsOf: (name: string) => Pad[]): [string, Pad[]][] =>
    Object.entries(names).map(([pad, ends]) => [pad, [...new Set([ends].flat().flatMap(padsOf))]]);
  const sources = (): [string, OutputPad[]][] => find(options.inputs, (name) => findOutputs(graph, name));
  const targets = (): [string, InputPad[]][] => find(options.outputs, (name) => findInputs(graph, name));
  const formats = (ends: [string, { format: Format<unknown> }[]][]): Record<string, Format<unknown>> =>
    Object.fromEntries(ends.map(([pad, pads]) => [pad, commonFormat(pads.map(({ format }) => format))]));

  const request = { ...options, id, bin: undefined, inputs: formats(sources()), outputs: formats(targets()) };
  const child = new Child(id, run, {
    load: () => graph.root.plan.loader.child(source, request),
    boundary: () => ({
      inputs: new Map(sources().map(([pad, pads]) => [outerPadId('input', pad), pads])),
      outputs: new Map(targets().map(([pad, pads]) => [outerPadId('output', pad), pads])),
    }),
  });
  await child.start();
  return child;
}
