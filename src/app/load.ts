// From what a user names to a checked plan and its pipeline, with the built-in elements and shipped pipelines at hand.
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { appSink } from '../../elements/basic/app-sink.js';
import { appSource } from '../../elements/basic/app-source.js';
import { PipelineBuilder } from '../core/builder.js';
import { Catalog, looksLikePath } from '../core/description/catalog.js';
import { aloneInChild, compileChild, withOuterPads } from '../core/description/compile-child.js';
import { compile, type CompileOptions, type OuterElements } from '../core/description/compile.js';
import { launchSource } from '../core/description/launch.js';
import { Problems } from '../core/description/problems.js';
import { objectSource, type Source } from '../core/description/source.js';
import type { Definition } from '../core/element.js';
import { packageRoot } from '../core/package-root.js';
import type { Loader, Plan } from '../core/plan.js';
import type { RunOptions } from '../core/runtime/lifecycle.js';
import { suggest } from '../core/suggest.js';
import { BUILT_IN } from './built-in.js';
import { gstreamerAdvice } from './gstreamer-names.js';
import { loadModule } from './modules.js';
import { type Pipeline, type PipelineSource, PlannedPipeline, type RootPlan } from './pipeline.js';
import { RESERVED_TYPES } from './reserved-types.js';

export type { PipelineSource };

export interface LoadOptions {
  /** Values by `param` or by `element.option`. They are taken as they are: `${…}` in them is plain text. */
  readonly set?: Readonly<Record<string, unknown>>;
  /** Further element types. */
  readonly elements?: readonly Definition[];
  /** Where `${env:NAME}` looks. `process.env` unless given. */
  readonly env?: Readonly<Record<string, string | undefined>>;
}

export interface PipelineOptions extends LoadOptions, RunOptions {}

interface InternalOptions {
  readonly outer?: OuterElements;
  readonly modules?: readonly string[];
  readonly allowMissingParams?: boolean;
  readonly expandSet?: boolean;
  readonly earlier?: Plan['computed'];
}

const APP_ELEMENTS: OuterElements = (side) =>
  side === 'input'
    ? { definition: appSource, options: {} }
    : { definition: appSink, options: { optional: true } };

export async function openCatalog(problems: Problems, modules: readonly string[] = []): Promise<Catalog> {
  const contents = {
    builtIn: BUILT_IN,
    shippedFolder: join(packageRoot, 'pipelines'),
    reserved: RESERVED_TYPES,
    adviceFor: gstreamerAdvice,
    loadModule: (specifier: string, folder: string) => loadModule(specifier, folder, { createPipeline }),
  };
  const catalog = new Catalog(contents, problems);
  for (const module of modules) await catalog.addModule(module, process.cwd(), { file: '--module' });
  return catalog;
}

function remedy(name: string, catalog: Catalog): string {
  if (existsSync(`${name}.json`)) return `Did you mean "${name}.json"?`;
  if (catalog.find(name.split(/[\s!]/)[0])) return 'A line of elements is run by "rtpipe launch".';
  return suggest(name, catalog.shipped, 'shipped pipelines') ?? 'Run "rtpipe elements" to list them.';
}

function isLine(source: PipelineSource): source is { readonly launch: string } {
  return source instanceof Object && 'launch' in source;
}

export async function findSource(
  source: PipelineSource,
  catalog: Catalog,
  problems: Problems,
): Promise<Source | undefined> {
  if (source instanceof URL) return catalog.read(fileURLToPath(source));
  if (source instanceof PipelineBuilder) return findSource(source.toJSON(), catalog, problems);
  if (typeof source !== 'string') {
    return isLine(source)
      ? launchSource(source.launch, process.cwd(), problems)
      : objectSource(source, 'description', process.cwd());
  }
  const isFile = looksLikePath(source) || (existsSync(source) && !statSync(source).isDirectory());
  const path = catalog.shippedPath(source) ?? (isFile ? source : undefined);
  if (path !== undefined) return catalog.read(path);
  problems.add({ file: source }, 'this is neither a file nor a shipped pipeline', remedy(source, catalog));
  return undefined;
}

function childLoader(parent: Catalog, environment: CompileOptions['environment']): Loader {
  return {
    async child(given, asked) {
      const problems = new Problems();
      const catalog = parent.fork(problems);
      const type = typeof given === 'string' ? catalog.find(given) : undefined;
      const [found, request] = type
        ? aloneInChild(type, asked)
        : [await findSource(given, catalog, problems), asked];
      const source = found && isLine(given) ? withOuterPads(found, request) : found;
      const plan = await compileChild(source, request, { catalog, environment }, problems);
      return { ...plan, loader: childLoader(catalog, environment) };
    },
  };
}

export async function loadPlan(
  source: PipelineSource,
  options: LoadOptions & InternalOptions,
): Promise<RootPlan> {
  const {
    set = {},
    env: environment = process.env,
    outer = APP_ELEMENTS,
    allowMissingParams,
    expandSet,
  } = options;
  const problems = new Problems();
  const catalog = await openCatalog(problems, options.modules);
  const built = source instanceof PipelineBuilder ? source.definitions : [];
  const given = [...new Set([...built, ...(options.elements ?? [])])];
  for (const definition of given) catalog.add(definition, 'the application', { file: 'elements' });
  const plan = await compile(
    await findSource(source, catalog, problems),
    { catalog, outer, set, environment, allowMissingParams, expandSet, earlier: options.earlier },
    problems,
  );
  return {
    ...plan,
    loader: childLoader(catalog, environment),
    loadAgain: (other = source, values = set) =>
      loadPlan(other, { ...options, set: values, elements: given, earlier: plan.computed }),
  };
}

/** Checks a description and makes a pipeline of it. Nothing is opened until it starts. */
export async function createPipeline(
  source: PipelineSource,
  options: PipelineOptions = {},
): Promise<Pipeline> {
  return new PlannedPipeline(await loadPlan(source, options), options);
}
