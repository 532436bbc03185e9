import { basename } from 'node:path';
import type { ElementDefinition } from '../element.js';
import { outerPadId, type Plan } from '../plan.js';
import type { Catalog } from './catalog.js';
import { Expansion, type Use } from './expand.js';
import {
  checkFormats,
  checkRequiredPads,
  flatten,
  portsBefore,
  resolveFormats,
  sortElements,
} from './links.js';
import type { Part, Side } from './ports.js';
import type { Problems } from './problems.js';
import { checkShape } from './shape.js';
import type { Source } from './source.js';
import { type Given, Values } from './values.js';

/** The element that stands behind each of the pipeline's own outer pads, and its options. */
export type OuterElements = Readonly<
  Record<Side, { definition: ElementDefinition; options: Record<string, unknown> }>
>;

export interface CompileOptions {
  readonly catalog: Catalog;
  readonly outer: OuterElements;
  /** By `param` or `element.option`. */
  readonly set: Readonly<Record<string, unknown>>;
  readonly environment: Readonly<Record<string, string | undefined>>;
  /** Checks all but what depends on required params that are not set. */
  readonly allowMissingParams?: boolean;
}

function attachOuterElements(
  expansion: Expansion,
  part: Exclude<Part, 'void'>,
  top: Use,
  outer: OuterElements,
): void {
  for (const side of ['input', 'output'] as const) {
    const { definition, options } = outer[side];
    const given = new Map(
      Object.entries(options).map(([name, value]) => [name, { value, where: top.where, folder: '' }]),
    );
    for (const [name, port] of part[side]) {
      const end = expansion.addElement(definition, { ...top, id: outerPadId(side, name), given });
      if (side === 'input') end.output.get('out')?.link(port, top.where);
      else for (const input of end.input.values()) port.link(input, top.where);
    }
  }
}

function binOutputsOf({ bins }: Expansion): Map<string, string[]> {
  const ports = [...bins.values()].flatMap((part) => (part === 'void' ? [] : [...part.output.values()]));
  return new Map(
    ports.map((port) => [port.label, portsBefore(port).flatMap(({ pad, label }) => (pad ? [label] : []))]),
  );
}

/** Checks a description, and throws a `DescriptionError` with all that is wrong in it. It opens no socket. */
export async function compile(
  source: Source | undefined,
  options: CompileOptions,
  problems: Problems,
): Promise<Plan> {
  const description = source && checkShape(source, problems);
  if (!source || !description) return problems.giveUp();
  const values = new Values(options.environment, problems);
  const expansion = new Expansion(options.catalog, values, problems);
  const where = source.locate([]);
  if (Object.keys(description.elements).length === 0)
    problems.add(source.locate(['elements']), 'there are no elements');

  const set = Object.entries(options.set).map(([key, value]): [string, Given] => [
    key,
    values.substitute({ value, where: { file: `--set ${key}` }, folder: process.cwd() }, new Map()),
  ]);
  const given = new Map(set.filter(([key]) => !key.includes('.')));
  for (const name of Object.keys(options.allowMissingParams ? (description.params ?? {}) : {})) {
    if (!given.has(name))
      given.set(name, { value: undefined, where, folder: '', reportMissing: () => undefined });
  }
  const settings = set
    .filter(([key]) => key.includes('.'))
    .map(([key, value]) => expansion.settings.add(key, value));
  const top: Use = { id: undefined, bin: undefined, where, given, settings, within: [], onError: 'stop' };
  attachOuterElements(
    expansion,
    await expansion.addDescription(source, description, top),
    top,
    options.outer,
  );
  expansion.settings.reportUnused([...expansion.ids], problems);

  const links = flatten(expansion.elements, problems);
  const elements = sortElements([...expansion.elements.keys()], links);
  resolveFormats(elements, links);
  checkFormats(links, [...options.catalog.definitions.values()], problems);
  checkRequiredPads(expansion.elements, problems);
  problems.throwIfAny();
  return {
    name: description.name ?? basename(source.name).replace(/\.jsonc?$/, ''),
    wantsVirtualClock: description.clock === 'virtual',
    elements,
    bins: [...expansion.bins.keys()],
    links,
    binOutputs: binOutputsOf(expansion),
    secrets: values.secrets,
    environmentValues: values.environmentValues,
  };
}
