import { resolve } from 'node:path';
import type { Description, ElementDescription, ParamDescription } from '../description.js';
import { type BinDefinition, type Definition, type ElementDefinition, RESERVED_KEYS } from '../element.js';
import { type Location, messageOf } from '../errors.js';
import { toPad } from '../pad.js';
import type { PlannedBin, PlannedElement } from '../plan.js';
import { suggest } from '../suggest.js';
import { type Catalog, looksLikePath } from './catalog.js';
import { checkOptions } from './element-options.js';
import { MAX_BIN_DEPTH, MAX_ELEMENTS } from './limits.js';
import { type Part, partOf, Port, Scope, type Side } from './ports.js';
import type { Problems } from './problems.js';
import { type Pending, Settings } from './settings.js';
import { checkShape, UNSOUND_TYPE } from './shape.js';
import type { Source } from './source.js';
import { type Given, isTrue, type Params, type Values } from './values.js';

/** One use of an element type or a description. */
export interface Use {
  /** Undefined for the pipeline itself. */
  readonly id: string | undefined;
  readonly bin: string | undefined;
  readonly where: Location;
  readonly given: Params;
  readonly settings: readonly Pending[];
  /** The descriptions it is inside of, outermost first. */
  readonly within: readonly Source[];
  readonly onError: 'stop' | 'restart';
}

type NamedUse = Use & { readonly id: string };

/** What an element that is left out becomes: a filter is bridged, and anything else takes its links with it. */
function leftOut(definition: Definition | undefined, { id, where }: NamedUse): Part {
  if (definition?.kind !== 'element' || !definition.inputs.in || !definition.outputs.out) return 'void';
  const out = toPad(definition.outputs.out);
  if (out.follows !== 'in' && out.format.name !== toPad(definition.inputs.in).format.name) return 'void';
  const input = new Map(Object.keys(definition.inputs).map((pad) => [pad, new Port(id, where)]));
  const outputs = Object.entries(definition.outputs).map(([name, pad]) => {
    const bridge = input.get(name === 'out' ? 'in' : (toPad(pad).follows ?? ''));
    return [name, bridge ?? new Port(id, where, undefined, true)] as const;
  });
  return { input, output: new Map(outputs) };
}

/** Opens a description, and the bins in it, into elements and ports. */
export class Expansion {
  readonly elements = new Map<PlannedElement, Exclude<Part, 'void'>>();
  readonly bins = new Map<PlannedBin, Part>();
  readonly settings = new Settings();
  readonly ids = new Set<string>();
  private modulesFailed = false;

  constructor(
    private readonly catalog: Catalog,
    private readonly values: Values,
    private readonly problems: Problems,
  ) {}

  async addDescription(source: Source, description: Description, use: Use): Promise<Exclude<Part, 'void'>> {
    if (!(await this.catalog.addModulesOf(source, description))) this.modulesFailed = true;
    const onMissing = (name: string, param: ParamDescription): void =>
      this.reportMissing(source, use, name, param);
    const params = this.values.bind(source, description.params ?? {}, use.given, onMissing);
    const scope = new Scope(this.problems);
    const siblings = Object.keys(description.elements);
    for (const [id, entry] of Object.entries(description.elements)) {
      scope.parts.set(id, await this.addEntry(id, entry, { source, params, siblings, use }));
    }
    for (const [index, chain] of (description.links ?? []).entries()) {
      if (chain !== '') scope.linkChain(chain, (offset) => source.locate(['links', index], offset));
    }
    const outerPads = (side: Side): Map<string, Port> =>
      new Map(
        Object.entries(description[`${side}s`] ?? {}).map(([key, ends]) => {
          const name = key.replace(/\?$/, '');
          const outer = new Port(`${use.id ?? side}.${name}`, use.where, undefined, name !== key);
          outer.leadsOut = side === 'output';
          const where = source.locate([`${side}s`, key]);
          for (const inner of [ends].flat().map((end) => scope.port(end.trim(), side, where))) {
            if (side === 'input') outer.link(inner, where);
            else inner.link(outer, where);
          }
          return [name, outer];
        }),
      );
    return { input: outerPads('input'), output: outerPads('output') };
  }

  addElement(definition: ElementDefinition, use: NamedUse): Exclude<Part, 'void'> {
    const { id, bin, where, onError } = use;
    const { options = {}, shownOptions } = checkOptions(
      { id, where, definition },
      this.guard(definition, use),
      this.problems,
    );
    const element = { id, bin, definition, options, shownOptions, onError, outputFormats: new Map() };
    const part = partOf(element, where);
    this.elements.set(element, part);
    return part;
  }

  private async addEntry(
    localId: string,
    entry: ElementDescription,
    {
      source,
      params,
      siblings,
      use: parent,
    }: { source: Source; params: Params; siblings: string[]; use: Use },
  ): Promise<Part> {
    const read = (key: string): Given => {
      const path = ['elements', localId, key];
      const places = { where: source.locate(path), whereNamed: source.locate(path, 'key') };
      const given = { value: entry[key] ?? undefined, ...places, folder: source.folder };
      return source.isComputed ? given : this.values.substitute(given, params);
    };
    const where = source.locate(['elements', localId], 'key');
    const id = this.claimId(localId, parent, where);
    const own = this.settings.take(parent.settings, localId);
    const inner = this.settings.passInto(parent.settings, localId, siblings);
    const onError = entry.onError ?? parent.onError;
    const use = {
      id,
      bin: parent.id,
      where,
      given: new Map(),
      settings: inner,
      within: [...parent.within, source],
      onError,
    };
    const type = read('type');
    const definition = this.catalog.definitions.get(String(type.value));
    if (('if' in entry && !isTrue(read('if'))) || ('unless' in entry && isTrue(read('unless')))) {
      if (definition?.kind !== 'element')
        this.settings.excuse(inner.filter((each) => !parent.settings.some(({ path }) => path === each.path)));
      return leftOut(definition, use);
    }

    const keys = Object.keys(entry).filter((key) => !RESERVED_KEYS.includes(key));
    const isInner = (key: string): boolean => key.includes('.') && definition?.kind !== 'element';
    const given = new Map([
      ...keys.filter((key) => !isInner(key)).map((key) => [key, read(key)] as const),
      ...own,
    ]);
    if (definition?.kind === 'element') return this.addElement(definition, { ...use, given });
    // What is set from further out comes later, and so wins.
    const settings = [...keys.filter(isInner).map((key) => this.settings.add(key, read(key))), ...inner];
    const part = await this.addBin(type, definition, { ...use, given, settings });
    if (part === 'void') this.settings.excuse(settings);
    else this.bins.set({ id, type: String(type.value), bin: parent.id }, part);
    return part;
  }

  private async addBin(type: Given, definition: BinDefinition | undefined, use: NamedUse): Promise<Part> {
    if (use.within.length > MAX_BIN_DEPTH)
      this.problems.refuse(use.where, `bins are nested deeper than the limit of ${MAX_BIN_DEPTH}`);
    const source = await (definition ? this.describe(definition, use) : this.readBin(type));
    if (!source) return 'void';
    // A computed bin may use the description it is in, with other params. The depth limit bounds that.
    if (use.within.lastIndexOf(source) > use.within.findLastIndex((each) => each.isComputed)) {
      const chain = [...use.within.slice(use.within.lastIndexOf(source)), source].map(({ name }) => name);
      this.problems.add(type.where, `a bin cannot include itself: ${chain.join(' -> ')}`);
      return 'void';
    }
    const description = checkShape(source, this.problems);
    if (!description) return 'void';
    return this.addDescription(source, description, definition ? { ...use, given: new Map() } : use);
  }

  private async readBin({ value, where, folder, broken }: Given): Promise<Source | undefined> {
    const type = String(value);
    const path = looksLikePath(type) ? resolve(folder, type) : this.catalog.shippedPath(type);
    if (path !== undefined) return this.catalog.read(path, where);
    if (type !== UNSOUND_TYPE && !broken && !this.modulesFailed) {
      const suggestion =
        suggest(type, this.catalog.names, 'types') ?? 'Run "rtpipe elements" to list the types.';
      this.problems.add(where, `unknown element type "${type}"`, suggestion);
    }
    return undefined;
  }

  private async describe(definition: BinDefinition, use: NamedUse): Promise<Source | undefined> {
    const { id, where, within } = use;
    const { options } = checkOptions({ id, where, definition }, this.guard(definition, use), this.problems);
    try {
      const value = options && (await definition.describe(options));
      return (
        value && {
          name: definition.name,
          folder: within[within.length - 1].folder,
          value,
          isComputed: true,
          locate: () => where,
        }
      );
    } catch (error) {
      this.problems.add(where, `"${id}": ${messageOf(error)}`);
      return undefined;
    }
  }

  /** Marks the options that the definition calls secret. */
  private guard({ secret = [] }: Definition, { given }: Use): Params {
    return new Map(
      [...given].map(([name, value]) => [
        name,
        secret.includes(name) ? this.values.markSecret(value) : value,
      ]),
    );
  }

  private claimId(localId: string, parent: Use, where: Location): string {
    const id = parent.id === undefined ? localId : `${parent.id}/${localId}`;
    if (/^$|^\s|\s$|[!\p{Cc}]/u.test(localId) || localId.length > 200) {
      const suggestion = 'An id has 1 to 200 characters, no "!" and no space at either end.';
      this.problems.add(
        where,
        `${JSON.stringify(localId.slice(0, 60))} cannot be an element's id`,
        suggestion,
      );
    }
    if (this.ids.has(id)) this.problems.add(where, `duplicate element id "${id}"`, 'Rename one of them.');
    if (this.ids.size >= MAX_ELEMENTS)
      this.problems.refuse(where, `there are more than the limit of ${MAX_ELEMENTS} elements`);
    this.ids.add(id);
    return id;
  }

  private reportMissing(source: Source, { id, where }: Use, name: string, param: ParamDescription): void {
    const meaning = typeof param.description === 'string' ? ` (${param.description})` : '';
    if (id === undefined) {
      this.problems.add(
        source.locate(['params', name], 'key'),
        `missing param "${name}"${meaning}`,
        `Give it with --set ${name}=VALUE.`,
      );
    } else {
      this.problems.add(where, `"${id}" needs the param "${name}"${meaning}`, `Add "${name}" to its entry.`);
    }
  }
}
