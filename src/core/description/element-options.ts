import { resolve } from 'node:path';
import { z } from 'zod';
import type { Definition } from '../element.js';
import type { Location } from '../errors.js';
import { coerce, issueText, kindOf, quote } from '../options.js';
import { HIDDEN } from '../redact.js';
import { suggest } from '../suggest.js';
import type { Problems } from './problems.js';
import type { Given, Params } from './values.js';

export interface CheckedOptions {
  /** Undefined if any is wrong. */
  readonly options: Record<string, unknown> | undefined;
  readonly shownOptions: Record<string, unknown>;
}

function prepare(schema: z.ZodType, { value, folder }: Given): unknown {
  const isPath = kindOf(schema) === 'path' && typeof value === 'string' && !['', '-'].includes(value);
  return isPath ? resolve(folder, value) : coerce(schema, value);
}

/** Parses the options given to the element `id`, whose entry stands at `where`. */
export function checkOptions(
  { id, where, definition }: { id: string; where: Location; definition: Definition },
  given: Params,
  problems: Problems,
): CheckedOptions {
  const schema = definition.options ?? z.object({});
  const shape = schema.shape as Record<string, z.ZodType>;
  const input: Record<string, unknown> = {};
  const shownOptions: Record<string, unknown> = {};
  for (const [name, option] of given) {
    if (!Object.hasOwn(shape, name)) {
      const message = `${definition.name} has no option "${name}"`;
      problems.add(option.whereNamed ?? option.where, message, suggest(name, Object.keys(shape), 'options'));
    } else if (option.value !== undefined) {
      input[name] = prepare(shape[name], option);
      shownOptions[name] = option.hidden ? HIDDEN : option.value;
    }
  }

  const result = schema.safeParse(input);
  for (const issue of result.error?.issues ?? []) {
    const name = String(issue.path[0] ?? '');
    const option = given.get(name);
    if (option?.broken) continue;
    if (name in shownOptions) {
      const shown = option?.hidden ? '' : ` is ${quote(shownOptions[name])}`;
      problems.add(
        option?.where ?? where,
        `${id}.${issue.path.join('.')}${shown && issue.path.length === 1 ? shown : ''}: ${issueText(issue)}`,
      );
    } else if (option?.reportMissing) {
      option.reportMissing();
    } else if (Object.hasOwn(shape, name) && issue.code !== 'custom') {
      const meaning = shape[name].description;
      problems.add(where, `"${id}" needs the option "${name}"`, meaning && `${meaning.replace(/\.$/, '')}.`);
    } else {
      problems.add(where, `"${id}": ${issueText(issue)}`);
    }
  }
  return { options: result.data, shownOptions };
}
