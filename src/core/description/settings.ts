import { suggest } from '../suggest.js';
import type { Problems } from './problems.js';
import type { Given } from './values.js';

interface Setting {
  readonly option: string;
  readonly given: Given;
  readonly written: string;
  used: boolean;
}

/** A setting on its way down through bins, with what is left of its element's path. */
export interface Pending {
  readonly path: string;
  readonly setting: Setting;
}

/** The settings for one entry of a description. */
export interface Routed {
  /** Its own options. */
  readonly own: readonly (readonly [string, Given])[];
  /** For what is inside it, with its id at the start of their path. */
  readonly named: readonly Pending[];
  /** Those, and the ones for an element in any bin, in the order they were given. */
  readonly inner: readonly Pending[];
}

/** Options given as `element.option`, from the command line or by a bin's user. */
export class Settings {
  private readonly all: Setting[] = [];

  add(key: string, given: Given): Pending {
    const dot = key.lastIndexOf('.');
    const setting = { option: key.slice(dot + 1), given, written: key.slice(0, dot), used: false };
    this.all.push(setting);
    return { path: setting.written, setting };
  }

  /** Shares out the settings that reach a description among its elements. */
  route(pending: readonly Pending[], ids: readonly string[]): (id: string) => Routed {
    const isNamed = ({ path }: Pending): boolean =>
      ids.some((id) => path === id || path.startsWith(`${id}/`));
    const unnamed = new Set(pending.filter((each) => !isNamed(each)));
    return (id) => {
      const own = pending.filter(({ path }) => path === id).map(({ setting }) => setting);
      for (const setting of own) setting.used = true;
      // An optional param that is unset must not undo what the element was given.
      const set = own.filter(({ given }) => given.value !== undefined || given.broken);
      const inside = ({ path, setting }: Pending): Pending[] =>
        path.startsWith(`${id}/`) ? [{ path: path.slice(id.length + 1), setting }] : [];
      return {
        own: set.map(({ option, given }) => [option, given]),
        named: pending.flatMap(inside),
        inner: pending.flatMap((each) => (unnamed.has(each) ? [each] : inside(each))),
      };
    };
  }

  /** Settings for the inside of a bin that could not be opened cannot be judged. */
  excuse(pending: readonly Pending[]): void {
    for (const { setting } of pending) setting.used = true;
  }

  reportUnused(ids: readonly string[], problems: Problems): void {
    for (const { written, given } of this.all.filter(({ used }) => !used)) {
      const names = new Set(ids.map((id) => (written.includes('/') ? id : id.replace(/^.*\//, ''))));
      problems.add(
        given.whereNamed ?? given.where,
        `there is no element "${written}"`,
        suggest(written, names, 'elements'),
      );
    }
  }
}
