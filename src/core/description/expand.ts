import type { Description } from '../description.js';
import type { BinDefinition, Definition, ElementDefinition } from '../element.js';
import type { Plan, PlannedBin, PlannedElement } from '../plan.js';
import { computeBin, readBin } from './bins.js';
import type { Catalog } from './catalog.js';
import { type CheckedOptions, checkOptionNames, checkOptions } from './element-options.js';
import { Entry } from './entry.js';
import { Ids } from './ids.js';
import { leftOutPart } from './left-out.js';
import { MAX_BIN_DEPTH } from './limits.js';
import { unitOf } from './on-error.js';
import { bindParams, reportUnknownParams } from './params.js';
import { PassedParams } from './passed-params.js';
import { type Part, type Ports, portsOf } from './ports.js';
import type { Problems } from './problems.js';
import { Scope } from './scope.js';
import { hostOf, optionsIn, type Routed, routeSettings, Settings } from './settings.js';
import { checkShape, UNSOUND_TYPE } from './shape.js';
import type { Source } from './source.js';
import type { NamedUse, Use } from './use.js';
import type { Given, Params, Values } from './values.js';

/** Opens a description, and the bins in it, into elements and ports. */
export class Expansion {
  readonly elements = new Map<PlannedElement, Ports>();
  readonly bins = new Map<PlannedBin, Ports>();
  private readonly binIds = new Set<string>();
  readonly computed = new Map<string, Description>();
  readonly settings = new Settings();
  readonly ids: Ids;
  readonly passed: PassedParams;

  constructor(
    private readonly catalog: Catalog,
    private readonly values: Values,
    private readonly problems: Problems,
    private readonly earlier?: Plan['computed'],
  ) {
    this.ids = new Ids(problems);
    this.passed = new PassedParams(catalog, problems);
  }

  /** Gives the description's outer pads. */
  async addDescription(source: Source, description: Description, use: Use): Promise<Ports> {
    await this.catalog.addModulesOf(source, description);
    const params = await this.paramsOf(source, description, use);
    const entriesOf = (section: 'elements' | 'instead'): Entry[] =>
      Object.entries(description[section] ?? {}).map(
        ([id, written]) => new Entry(id, written, source, params, this.values, section),
      );
    const isReplaced = entriesOf('instead').some((entry) => !entry.isLeftOut);
    const entries = [...(isReplaced ? [] : entriesOf('elements')), ...entriesOf('instead')];
    const joining = new Map<Entry, string[]>();
    for (const entry of entries) {
      await entry.settleKeys(() => this.optionsOfType(entry), this.problems);
      if (hostOf(entry) !== undefined) joining.set(entry, await this.optionsOfType(entry));
    }
    const settingsFor = routeSettings(use.settings, entries, joining);
    const scope = new Scope(source, this.problems);
    for (const entry of entries) {
      const joinsBin =
        joining.has(entry) && entries.some((each) => each.localId === hostOf(entry) && !each.isLeftOut);
      scope.parts.set(entry.localId, await this.addEntry(entry, use, settingsFor(entry), joinsBin));
    }
    if (!isReplaced) scope.link(description.links ?? []);
    return {
      input: scope.outerPorts('input', description.inputs ?? {}, use),
      output: scope.outerPorts('output', description.outputs ?? {}, use),
    };
  }

  addElement(definition: ElementDefinition, use: NamedUse): Ports {
    const { id, bin, where, onError, unit } = use;
    const { options = {}, shownOptions } = this.optionsOf(definition, use);
    const element = {
      id,
      bin,
      definition,
      options,
      described: { ...options },
      shownOptions,
      onError,
      unit,
      outputFormats: new Map(),
    };
    const ports = portsOf(element, where);
    this.elements.set(element, ports);
    return ports;
  }

  private async paramsOf(source: Source, description: Description, use: Use): Promise<Params> {
    // What a computed bin was given has been checked, and is there for its entries to pass on.
    if (source.isComputed) return use.given;
    const declared = await this.passed.ofDescription(source, description);
    const inside = (): PlannedElement[] =>
      [...this.elements.keys()].filter(({ id }) =>
        id.startsWith(use.ids.bin === undefined ? '' : `${use.ids.bin}/`),
      );
    reportUnknownParams([...declared.keys()], use, inside, this.problems);
    return bindParams(declared, source, use, this.values, this.problems);
  }

  /** The names of its type's options or params. */
  private async optionsOfType(entry: Entry): Promise<string[]> {
    const type = String(entry.read('type').value);
    const definition = this.catalog.find(type, entry.place.isBuiltIn);
    if (definition?.kind === 'element') return Object.keys(definition.options?.shape ?? {});
    return [...(await this.passed.ofType(type, entry.place)).keys()];
  }

  private async addEntry(entry: Entry, parent: Use, routed: Routed, joinsBin: boolean): Promise<Part> {
    const { where, localId, idsAs } = entry;
    const isSpread = idsAs?.includes('*');
    const { onError } = entry.written;
    const id = isSpread ? parent.ids.idOf(localId) : this.ids.claim(idsAs ?? localId, parent.ids, where);
    const use: NamedUse = {
      id,
      bin: parent.ids.bin,
      ids: parent.ids.inside(localId, idsAs),
      where,
      given: optionsIn(routed.own),
      settings: routed.inner,
      within: [...parent.within, entry.source],
      onError: onError === 'restart' ? onError : onError === undefined ? parent.onError : 'stop',
      unit: unitOf(id, onError) ?? parent.unit,
    };
    const type = entry.read('type');
    const definition = this.catalog.find(String(type.value), entry.place.isBuiltIn);
    if (isSpread && definition?.kind === 'element')
      this.problems.add(entry.asWritten('idsAs').where, 'only a bin has ids inside it for * to stand for');
    if (entry.isLeftOut) return this.leaveOut(entry, definition, use, routed);
    this.ids.count(where);
    this.settings.markUsed(routed.own);

    // A bin's `element.option` keys are for what is inside it. What is set from further out comes later, and wins.
    const isInner = (key: string): boolean => definition?.kind !== 'element' && key.includes('.');
    const options = entry.optionNames.map((key) => [key, entry.read(key)] as const);
    const given = new Map([
      ...(await this.passedTo(entry)),
      ...options.filter(([key]) => !isInner(key)),
      ...use.given,
    ]);
    if (definition?.kind === 'element') return this.addElement(definition, { ...use, given });
    const inner = options
      .filter(([key]) => isInner(key))
      .map(([key, value]) => this.settings.add(key, value));
    const settings = [...inner, ...use.settings];
    const ports = await this.addBin(type, definition, { ...use, given, settings });
    if (ports && !joinsBin) this.noteBin(use, String(type.value), ports);
    // Settings for the inside of a bin that could not be opened cannot be judged.
    if (!ports) this.settings.markUsed(settings);
    return ports ?? 'void';
  }

  private async passedTo(entry: Entry): Promise<[string, Given][]> {
    if (!entry.passParams) return [];
    const taken = await this.passed.ofType(String(entry.read('type').value), entry.place);
    return [...entry.params].filter(([name]) => taken.has(name));
  }

  /** With `idsAs`, a bin's contents may show in the bin around it, or share one with another's. */
  private noteBin({ ids: { bin: id }, bin }: NamedUse, type: string, ports: Ports): void {
    if (id === undefined || id === bin || this.binIds.has(id)) return;
    this.binIds.add(id);
    this.bins.set({ id, type, bin }, ports);
  }

  /** Its names are checked all the same, so that a mistake does not wait for the day it is switched on. */
  private leaveOut(entry: Entry, definition: Definition | undefined, use: NamedUse, routed: Routed): Part {
    if (!entry.written.type.includes('${')) this.checkType(entry.asWritten('type'));
    this.settings.markLeftOut([...routed.own, ...routed.named], use.id);
    if (definition?.kind !== 'element') return 'void';
    const written = entry.optionNames.map((key) => [key, entry.asWritten(key)] as const);
    checkOptionNames(definition, new Map(written), this.problems);
    for (const pending of routed.own)
      pending.setting.checkIfUnused = (): void =>
        checkOptionNames(definition, optionsIn([pending]), this.problems);
    return leftOutPart(definition, use);
  }

  private async addBin(
    type: Given,
    definition: BinDefinition | undefined,
    use: NamedUse,
  ): Promise<Ports | undefined> {
    if (use.within.length > MAX_BIN_DEPTH)
      this.problems.refuse(use.where, `bins are nested deeper than the limit of ${MAX_BIN_DEPTH}`);
    this.checkType(type);
    const source = await (definition
      ? this.compute(definition, use)
      : readBin(type, use, this.catalog, this.problems));
    const description = source && checkShape(source, this.problems);
    if (!source || !description) return undefined;
    return this.addDescription(source, description, use);
  }

  private async compute(definition: BinDefinition, use: NamedUse): Promise<Source | undefined> {
    const isBuiltIn = this.catalog.isBuiltIn(definition);
    const { folder } = use.within[use.within.length - 1];
    const taken = await this.passed.ofType(definition.name, { folder, isBuiltIn });
    const isOwn = (name: string): boolean => !taken.has(name) || name in (definition.options?.shape ?? {});
    const own = new Map([...use.given].filter(([name]) => isOwn(name)));
    const { options } = this.optionsOf(definition, { ...use, given: own });
    const source =
      options && (await computeBin(definition, options, use, this.earlier?.get(use.id), this.problems));
    if (source) this.computed.set(use.id, source.value as Description);
    return source && { ...source, isBuiltIn };
  }

  private checkType({ value, where, broken, reportMissing }: Given): void {
    if (broken || value === UNSOUND_TYPE) return;
    if (value === undefined && reportMissing) reportMissing();
    else this.catalog.checkType(String(value), where);
  }

  private optionsOf(definition: Definition, use: NamedUse): CheckedOptions {
    const given = new Map(use.given);
    for (const [name, option] of given) {
      if (definition.secret?.includes(name)) given.set(name, this.values.markSecret(option));
    }
    return checkOptions(definition, { ...use, given }, this.problems);
  }
}
