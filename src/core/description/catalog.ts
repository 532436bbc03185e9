import { existsSync, readdirSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { Description } from '../description.js';
import { type Definition, isDefinition } from '../element.js';
import { type Location, messageOf } from '../errors.js';
import { suggest } from '../suggest.js';
import { readTextFile } from '../text-file.js';
import { jsonSource } from './json.js';
import { MAX_DESCRIPTION_BYTES } from './limits.js';
import type { Problems } from './problems.js';
import type { Source } from './source.js';

export interface CatalogContents {
  /** By name. Each is asked for only when needed, so that the command line can leave the rest unloaded. */
  readonly builtIn: ReadonlyMap<string, () => Definition>;
  /** Each `NAME.json` here can be run, or used as a bin, by its name. */
  readonly shippedFolder: string;
  /** The built-in and shipped names that an application's types may not take. */
  readonly reserved: readonly string[];
  /** What to use in place of a type that other frameworks have. */
  adviceFor?(type: string): string | undefined;
  /** Gives a module's exports. */
  loadModule(specifier: string, folder: string): Promise<object>;
}

export function looksLikePath(type: string): boolean {
  return /[/\\]|\.jsonc?$/.test(type);
}

function shippedNames(folder: string): string[] {
  const files = existsSync(folder) ? readdirSync(folder) : [];
  return files.filter((file) => file.endsWith('.json')).map((file) => file.slice(0, -'.json'.length));
}

/** Everything that a description's `type` can name. */
export class Catalog {
  readonly shipped: readonly string[];
  private readonly added: Map<string, Definition>;
  /** A module did not load, so a type that is unknown may be one of its own. */
  private isIncomplete = false;
  private readonly origins = new Map<string, string>();
  private readonly sources = new Map<string, Source | undefined>();
  private readonly shippedSources: Map<string, Source>;

  constructor(
    private readonly contents: CatalogContents,
    private readonly problems: Problems,
    parent?: Catalog,
  ) {
    this.shippedSources = parent?.shippedSources ?? new Map<string, Source>();
    this.added = new Map(parent?.added);
    this.shipped = parent?.shipped ?? shippedNames(contents.shippedFolder);
  }

  /** A catalog with the same types, for another description. Only shipped files are not read again. */
  fork(problems: Problems): Catalog {
    return new Catalog(this.contents, problems, this);
  }

  get names(): string[] {
    return [...new Set([...this.contents.builtIn.keys(), ...this.added.keys(), ...this.shipped])];
  }

  /** Loads every one. */
  allDefinitions(): Definition[] {
    return this.names.flatMap((name) => this.find(name) ?? []);
  }

  isBuiltIn(definition: Definition): boolean {
    return this.find(definition.name, true) === definition;
  }

  /** An application's type hides a built-in one of the same name, except from what is itself built in. */
  find(type: string, fromBuiltIn = false): Definition | undefined {
    return (fromBuiltIn ? undefined : this.added.get(type)) ?? this.contents.builtIn.get(type)?.();
  }

  add(definition: Definition, origin: string, where: Location): void {
    const { name } = definition;
    const known = this.added.get(name);
    if (known === definition || this.isBuiltIn(definition)) return;
    if (this.contents.reserved.includes(name) || known) {
      const first = this.origins.get(name);
      const message = `${origin} defines the type "${name}", which ${first ? `${first} defines too` : 'is built in'}`;
      this.problems.add(where, message, 'Give it another name.');
      return;
    }
    this.added.set(name, definition);
    this.origins.set(name, origin);
  }

  /** Adds the elements that a module exports. */
  async addModule(specifier: string, folder: string, where: Location): Promise<void> {
    let exported: unknown[];
    try {
      exported = Object.values(await this.contents.loadModule(specifier, folder));
    } catch (error) {
      const reason = messageOf(error).replace(/\s+/g, ' ').trim();
      this.problems.add(where, `the module ${specifier} did not load: ${reason}`);
      this.isIncomplete = true;
      return;
    }
    // CommonJS exports and default exports come wrapped in one more object or list.
    const nested = exported.flatMap((each) => (each instanceof Object ? Object.values(each) : []));
    const definitions = [...exported, ...nested].filter(isDefinition);
    if (definitions.length === 0) {
      this.problems.add(
        where,
        `the module ${specifier} exports no element`,
        'Export what defineElement returns.',
      );
    }
    for (const definition of definitions) this.add(definition, specifier, where);
  }

  async addModulesOf(source: Source, { modules = [] }: Description): Promise<void> {
    for (const [index, specifier] of modules.entries()) {
      if (specifier !== '') await this.addModule(specifier, source.folder, source.locate(['modules', index]));
    }
  }

  checkType(type: string, where: Location): void {
    if (this.isIncomplete || this.find(type) || this.shipped.includes(type) || looksLikePath(type)) return;
    const suggestion =
      this.contents.adviceFor?.(type) ??
      suggest(type, this.names, 'types') ??
      'Run "rtpipe elements" to list the types.';
    this.problems.add(where, `unknown element type "${type}"`, suggestion);
  }

  shippedPath(name: string): string | undefined {
    return this.shipped.includes(name) ? join(this.contents.shippedFolder, `${name}.json`) : undefined;
  }

  /** The file behind a type that is a path, or a shipped description's name. */
  pathOf(type: string, folder: string): string | undefined {
    return looksLikePath(type) ? resolve(folder, type) : this.shippedPath(type);
  }

  /** Reads a description file once. `where` is who asked for it, if another description did. */
  async read(file: string, where?: Location): Promise<Source | undefined> {
    const path = resolve(file);
    if (this.sources.has(path)) return this.sources.get(path);
    if (this.shippedSources.has(path)) return this.shippedSources.get(path);
    const nearby = relative(process.cwd(), path);
    const name = isAbsolute(file) && !nearby.startsWith('..') && where ? nearby : file;
    const text = await readTextFile(path, MAX_DESCRIPTION_BYTES).catch((error: unknown) =>
      this.problems.add(where ?? { file: name }, `${where ? `${name}: ` : ''}${messageOf(error)}`),
    );
    const read = typeof text === 'string' ? jsonSource(text, name, dirname(path), this.problems) : undefined;
    const source = read && { ...read, isBuiltIn: path.startsWith(this.contents.shippedFolder + sep) };
    this.sources.set(path, source);
    if (source && dirname(path) === this.contents.shippedFolder) this.shippedSources.set(path, source);
    return source;
  }
}
