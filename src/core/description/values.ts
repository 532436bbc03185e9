// Values, and the `${…}` in them that stand for params and environment variables.
import type { Location } from '../errors.js';
import { redactor } from '../redact.js';
import { suggest } from '../suggest.js';
import { MAX_VALUE_LENGTH } from './limits.js';
import type { Problems } from './problems.js';
import { isRecord } from './source.js';

/** A value, with what is known of where it came from. */
export interface Given {
  /** Undefined for an option that stays unset. */
  readonly value: unknown;
  readonly where: Location;
  /** Where its name stands, if that is elsewhere. */
  readonly whereNamed?: Location;
  /** Where a relative path in it starts. */
  readonly folder: string;
  /** It holds a secret, or text from the environment. */
  readonly hidden?: boolean;
  /** It could not be worked out. That has been reported, so nothing more is said of it. */
  readonly broken?: boolean;
  /** It stands for an optional param that is unset. This reports the param, if it proves to be needed. */
  readonly reportMissing?: () => void;
}

export type Params = ReadonlyMap<string, Given>;

const REFERENCE = /\$(\$?)\{([^${}]*)\}/g;

function asText(value: unknown): string {
  return typeof value === 'string' ? value : (JSON.stringify(value) ?? '');
}

export class Values {
  readonly environmentValues = new Set<string>();

  constructor(
    private readonly environment: Readonly<Record<string, string | undefined>>,
    private readonly problems: Problems,
  ) {}

  /** Fills in each `${…}`. A value that is nothing but one keeps the param's type and origin. */
  substitute(given: Given, params: Params): Given {
    const { value } = given;
    if (typeof value === 'string') return this.substituteText(given, value, params);
    const isPlain = isRecord(value) && [null, Object.prototype].includes(Object.getPrototypeOf(value));
    if (!Array.isArray(value) && !isPlain) return { ...given, value: value ?? undefined };
    const parts = Object.entries(value).map(
      ([key, item]) => [key, this.substitute({ ...given, value: item }, params)] as const,
    );
    const items = parts
      .map(([key, part]) => [key, part.value] as const)
      .filter(([, item]) => item !== undefined);
    const joined = Array.isArray(value) ? items.map(([, item]) => item) : Object.fromEntries(items);
    return this.combine(
      given,
      parts.map(([, part]) => part),
      joined,
    );
  }

  markSecret(given: Given): Given {
    for (const each of [given.value].flat()) if (each !== undefined) this.problems.secrets.add(asText(each));
    return { ...given, hidden: true };
  }

  /** A computed bin passes on bare values, so only their text tells which came from hidden ones. */
  hideIfDerived(given: Given): Given {
    const text = asText(given.value ?? '');
    return {
      ...given,
      hidden: redactor([...this.problems.secrets, ...this.environmentValues])(text) !== text,
    };
  }

  private substituteText(given: Given, text: string, params: Params): Given {
    const whole = /^\$\{([^${}]*)\}$/.exec(text);
    if (whole) return { ...this.lookUp(whole[1], given, params), whereNamed: given.whereNamed };
    const parts: Given[] = [];
    let length = 0;
    const filled = text.replace(REFERENCE, (match, escape: string, name: string) => {
      if (escape) return match.slice(1);
      parts.push(this.lookUp(name, given, params));
      const part = asText(parts[parts.length - 1].value ?? '');
      this.checkLength((length += part.length), given);
      return part;
    });
    return this.combine(given, parts, parts.some((part) => part.value === undefined) ? undefined : filled);
  }

  private combine(given: Given, parts: readonly Given[], value: unknown): Given {
    // Params that repeat each other could otherwise double in size at every step.
    if (parts.some((part) => part.where !== given.where)) this.checkLength(asText(value ?? '').length, given);
    const any = (flag: 'hidden' | 'broken'): boolean => [given, ...parts].some((part) => part[flag]);
    return { ...given, value, hidden: any('hidden'), broken: any('broken') };
  }

  private checkLength(length: number, { where }: Given): void {
    if (length > MAX_VALUE_LENGTH)
      this.problems.refuse(where, `this grows past the limit of ${MAX_VALUE_LENGTH} characters`);
  }

  private lookUp(name: string, user: Given, params: Params): Given {
    if (name.startsWith('env:')) return this.fromEnvironment(name.slice('env:'.length), user);
    const param = params.get(name);
    if (param) return param;
    this.problems.add(user.where, `unknown param "${name}"`, suggest(name, params.keys(), 'params'));
    return { ...user, value: undefined, broken: true };
  }

  private fromEnvironment(reference: string, user: Given): Given {
    const [name, fallback] = reference.split(/:-(.*)/s) as [string, string | undefined];
    const value = Object.hasOwn(this.environment, name) ? this.environment[name] : undefined;
    if (value) {
      this.environmentValues.add(value);
      return { ...user, value, folder: process.cwd(), hidden: true };
    }
    if (fallback === undefined) {
      const suggestion = `Set it, or give a fallback: \${env:${name}:-value}.`;
      this.problems.add(user.where, `the environment variable ${name} is not set`, suggestion);
    }
    return { ...user, value: fallback || undefined, broken: fallback === undefined };
  }
}
