// A child is checked as a pipeline is, with a stand-in for what each of its outer pads is linked to.
import { BinPads } from '../bin-pads.js';
import { type Definition, defineElement, type ElementDefinition } from '../element.js';
import {
  type ChildRequest,
  type Plan,
  type PlannedElement,
  type PlannedPad,
  type PlannedUnit,
} from '../plan.js';
import { suggest } from '../suggest.js';
import { Wiring } from '../wiring.js';
import { compile, type CompileOptions } from './compile.js';
import { unitOf } from './on-error.js';
import type { Side } from './ports.js';
import type { Problems } from './problems.js';
import { isRecord, objectSource, type Source } from './source.js';

const USUAL_RETRIES = 5;
const STAND_IN = 'outer-pad';

type Checked = Omit<Plan, 'loader'>;

/** Gives a line of elements, which cannot declare any, the outer pads that are asked for. */
export function withOuterPads(source: Source, { inputs, outputs }: ChildRequest): Source {
  const value = source.value as { elements: object };
  const ids = Object.keys(value.elements);
  const padsOf = (pads: object, usual: string, id = ''): object =>
    Object.fromEntries(Object.keys(pads).map((pad) => [pad, pad === usual ? id : `${id}.${pad}`]));
  return {
    ...source,
    value: { ...value, inputs: padsOf(inputs, 'in', ids[0]), outputs: padsOf(outputs, 'out', ids.at(-1)) },
  };
}

/** A description of one element or computed bin, and the values for it. */
export function aloneInChild(
  { name: type, kind }: Definition,
  request: ChildRequest,
): [Source, ChildRequest] {
  const elements = { [type]: { type, ...(kind === 'bin' && { idsAs: '*' }) } };
  const set = Object.entries(request.set ?? {}).map(([key, value]) => [
    key.includes('.') ? key : `${type}.${key}`,
    value,
  ]);
  const source = withOuterPads(objectSource({ name: type, elements }, type, process.cwd()), request);
  return [source, { ...request, set: Object.fromEntries(set) }];
}

function standIn(side: Side, name: string, request: ChildRequest): ElementDefinition | undefined {
  const pads = request[`${side}s`];
  if (!Object.hasOwn(pads, name)) return undefined;
  const own =
    side === 'input'
      ? { outputs: { out: { format: pads[name], optional: true } } }
      : { inputs: { in: { format: pads[name], optional: true } } };
  return { ...defineElement({ name: STAND_IN, description: 'Never runs', run: () => undefined }), ...own };
}

function unitFor({ id, onError }: ChildRequest, problems: Problems): PlannedUnit {
  const unit = unitOf(id, onError ?? { retries: USUAL_RETRIES });
  const remedy = 'expected "retry", or an object with "retries", "delay" and "maxDelay"';
  return unit
    ? { ...unit, coversStart: onError !== undefined }
    : problems.refuse({ file: 'onError' }, remedy);
}

/** Puts the plan into a bin with the child's id. The stand-ins remain only as the ends of links. */
function placed(plan: Checked, { id: child, bin }: ChildRequest, unit: PlannedUnit): Checked {
  const inside = (id: string | undefined): string => (id === undefined ? child : `${child}/${id}`);
  const move = (element: PlannedElement): PlannedElement => ({
    ...element,
    id: inside(element.id),
    bin: inside(element.bin),
    unit: element.unit ? { ...element.unit, id: inside(element.unit.id) } : unit,
  });
  const moved = new Map(
    plan.elements.filter(({ definition }) => definition.name !== STAND_IN).map((each) => [each, move(each)]),
  );
  const end = ({ element, pad }: PlannedPad): PlannedPad => ({ element: moved.get(element) ?? element, pad });
  const pads = (own: BinPads): BinPads =>
    new BinPads(
      own.paths.map((pad) => [
        pad.startsWith('.') ? child + pad : inside(pad),
        own.behind(pad)?.map(inside) ?? [],
      ]),
    );
  return {
    ...plan,
    elements: [...moved.values()],
    bins: [
      { id: child, type: plan.name, bin },
      ...plan.bins.map((each) => ({ ...each, id: inside(each.id), bin: inside(each.bin) })),
    ],
    wiring: new Wiring(
      plan.wiring.links().map((link) => ({ ...link, from: end(link.from), to: end(link.to) })),
    ),
    binPads: { input: pads(plan.binPads.input), output: pads(plan.binPads.output) },
  };
}

export async function compileChild(
  source: Source | undefined,
  request: ChildRequest,
  options: Pick<CompileOptions, 'catalog' | 'environment'>,
  problems: Problems,
): Promise<Checked> {
  const unit = unitFor(request, problems);
  for (const side of ['input', 'output'] as const) {
    const declared = isRecord(source?.value) ? source.value[`${side}s`] : undefined;
    const names = Object.keys(declared ?? {}).map((name) => name.replace(/\?$/, ''));
    for (const name of Object.keys(request[`${side}s`])) {
      if (source && !names.includes(name))
        problems.add(source.locate([]), `it has no ${side} "${name}"`, suggest(name, names, `${side}s`));
    }
  }
  const outer: CompileOptions['outer'] = (side, name) => {
    const definition = standIn(side, name, request);
    return definition && { definition, options: {} };
  };
  return placed(
    await compile(source, { ...options, outer, set: request.set ?? {} }, problems),
    request,
    unit,
  );
}
