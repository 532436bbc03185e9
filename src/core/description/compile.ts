import { basename } from 'node:path';
import { BinPads } from '../bin-pads.js';
import type { ElementDefinition } from '../element.js';
import { outerPadId, type Plan } from '../plan.js';
import { Wiring } from '../wiring.js';
import type { Catalog } from './catalog.js';
import { Expansion } from './expand.js';
import { resolveFormats } from './formats.js';
import { IdPattern } from './id-pattern.js';
import { flatten } from './links.js';
import { sortElements } from './order.js';
import { checkFormats, checkRequiredPads } from './pad-checks.js';
import type { Declared } from './passed-params.js';
import type { Ports, Side } from './ports.js';
import type { Problems } from './problems.js';
import type { Pending, Settings } from './settings.js';
import { checkShape } from './shape.js';
import { shareTables } from './share.js';
import type { Source } from './source.js';
import type { Use } from './use.js';
import { type Given, Values } from './values.js';

/** The element that stands behind one of the pipeline's own outer pads, and its options. Without one it stays unlinked. */
export type OuterElements = (
  side: Side,
  pad: string,
) => { definition: ElementDefinition; options: Record<string, unknown> } | undefined;

export interface CompileOptions {
  readonly catalog: Catalog;
  readonly outer: OuterElements;
  /** By `param` or `element.option`. */
  readonly set: Readonly<Record<string, unknown>>;
  /** Fills in `${env:NAME}` in those values. An application's may be its users' text, and stay as they are. */
  readonly expandSet?: boolean;
  readonly environment: Readonly<Record<string, string | undefined>>;
  /** Checks all but what depends on required params that are not set. */
  readonly allowMissingParams?: boolean;
  /** On a reload, those of the plan in force. */
  readonly earlier?: Plan['computed'];
}

/** The pipeline itself, with the params and options that were set from outside. */
function topUse(
  source: Source,
  declared: Declared,
  options: CompileOptions,
  values: Values,
  all: Settings,
): Use {
  const where = source.locate([]);
  const given = new Map<string, Given>();
  const settings: Pending[] = [];
  for (const name of options.allowMissingParams ? declared.keys() : [])
    given.set(name, { value: undefined, where, folder: '', reportMissing: () => undefined });
  for (const [key, value] of Object.entries(options.set)) {
    const written = { value: value ?? undefined, where: { file: `--set ${key}` }, folder: process.cwd() };
    const filled = options.expandSet ? values.substitute(written, new Map()) : written;
    const isParam = !key.includes('.') || declared.has(key);
    if (isParam) given.set(key, filled);
    else settings.push(all.add(key, filled, { mustApply: true }));
  }
  return {
    id: undefined,
    bin: undefined,
    ids: IdPattern.TOP,
    where,
    given,
    settings,
    within: [],
    onError: 'stop',
  };
}

function attachOuterElements(expansion: Expansion, ports: Ports, top: Use, outer: OuterElements): void {
  for (const side of ['input', 'output'] as const) {
    for (const [name, port] of ports[side]) {
      const { definition, options = {} } = outer(side, name) ?? {};
      if (!definition) continue;
      const given = new Map(
        Object.entries(options).map(([option, value]) => [option, { value, where: top.where, folder: '' }]),
      );
      const end = expansion.addElement(definition, { ...top, id: outerPadId(side, name), given });
      if (side === 'input') end.output.get('out')?.link(port, top.where);
      else for (const input of end.input.values()) port.link(input, top.where);
    }
  }
}

/** The elements' pads behind each outer pad of each bin. The description's own are named `.pad`. */
function padsBehind(side: Side, { bins }: Expansion, own: Ports): Map<string, string[]> {
  const ports = [...bins.values()].flatMap((bin) =>
    [...bin[side].values()].map((port) => [port.label, port] as const),
  );
  return new Map(
    [...ports, ...[...own[side]].map(([name, port]) => [`.${name}`, port] as const)].map(([name, port]) => [
      name,
      (side === 'input' ? port.after() : port.before()).flatMap(({ pad, label }) => (pad ? [label] : [])),
    ]),
  );
}

/** Checks a description, and throws a `DescriptionError` with all that is wrong in it. It opens no socket. */
export async function compile(
  source: Source | undefined,
  options: CompileOptions,
  problems: Problems,
): Promise<Omit<Plan, 'loader'>> {
  const description = source && checkShape(source, problems);
  if (!source || !description) return problems.giveUp();
  const values = new Values(options.environment, problems);
  const expansion = new Expansion(options.catalog, values, problems, options.earlier);
  if (Object.keys(description.elements).length === 0)
    problems.add(source.locate(['elements']), 'there are no elements');
  await options.catalog.addModulesOf(source, description);
  const top = topUse(
    source,
    await expansion.passed.ofDescription(source, description),
    options,
    values,
    expansion.settings,
  );
  const ports = await expansion.addDescription(source, description, top);
  attachOuterElements(expansion, ports, top, options.outer);
  expansion.settings.reportUnused([...expansion.ids.all], problems);

  const links = flatten(expansion.elements.values(), problems);
  const elements = sortElements([...expansion.elements.keys()], links);
  resolveFormats(elements, links);
  checkFormats(links, options.catalog, problems);
  checkRequiredPads(expansion.elements, problems);
  problems.throwIfAny();
  shareTables(elements, options.catalog);
  return {
    name: description.name ?? basename(source.name).replace(/\.jsonc?$/, ''),
    wantsVirtualClock: description.clock === 'virtual',
    elements,
    bins: [...expansion.bins.keys()],
    wiring: new Wiring(links),
    binPads: {
      input: new BinPads(padsBehind('input', expansion, ports)),
      output: new BinPads(padsBehind('output', expansion, ports)),
    },
    computed: expansion.computed,
    secrets: problems.secrets,
    environmentValues: values.environmentValues,
  };
}
