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

/** Options given as `element.option`, from the command line or by a bin's user. */
export class Settings {
  private readonly all: Setting[] = [];

  add(key: string, given: Given): Pending {
    const dot = key.lastIndexOf('.');
    const setting = { option: key.slice(dot + 1), given, written: key.slice(0, dot), used: false };
    this.all.push(setting);
    return { path: setting.written, setting };
  }

  /** The options that `pending` holds for the element `id` itself. */
  take(pending: readonly Pending[], id: string): [string, Given][] {
    const own = pending.filter(({ path, setting }) => path === id && (setting.used = true));
    // An optional param that is unset must not undo what the element was given.
    const set = own.filter(({ setting }) => setting.given.value !== undefined || setting.given.broken);
    return set.map(({ setting }) => [setting.option, setting.given]);
  }

  /** What goes into the bin `id`: paths that start with it, and those that name none of its `siblings`. */
  passInto(pending: readonly Pending[], id: string, siblings: readonly string[]): Pending[] {
    return pending.flatMap(({ path, setting }) => {
      if (path.startsWith(`${id}/`)) return [{ path: path.slice(id.length + 1), setting }];
      return siblings.some((each) => path === each || path.startsWith(`${each}/`)) ? [] : [{ path, setting }];
    });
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
