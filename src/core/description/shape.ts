// Checks a description's outline. It keeps the parts that are sound, so that they can be checked further.
import { z } from 'zod';
import type { Description, ElementDescription, ParamDescription } from '../description.js';
import { issueText } from '../options.js';
import { suggest } from '../suggest.js';
import { onErrorSchema, retrySchema } from './on-error.js';
import type { Problems } from './problems.js';
import { isRecord, type Path, type Source } from './source.js';

const FORMAT_VERSION = 1;

const pads = z.union([z.string(), z.array(z.string())], {
  error: 'expected "element.pad", or a list of them',
});

const paramSchema = z.strictObject({
  description: z.string().optional(),
  default: z.unknown().optional().describe('Without one the param is required; with null it is optional'),
  secret: z.boolean().optional().describe('The value never shows in graphs, errors or the inspector'),
});

export const entrySchema = z.looseObject({
  type: z.string({ error: 'expected the name of an element type' }),
  if: z.unknown().optional().describe('The element is left out if this is unset or false'),
  unless: z.unknown().optional().describe('The element is left out if this is set and not false'),
  onError: onErrorSchema.optional().describe('What an exception in the element does'),
});

/** These are checked once the entry's type is known, since it may have options of the same names. */
export const yieldingSchema = z.object({
  passParams: z
    .boolean()
    .optional()
    .describe("The bin's params are this description's too, and are handed on"),
  idsAs: z
    .string()
    .regex(/^[^*!\p{Cc}]*\*?[^*!\p{Cc}]*$/u, 'expected an id, with at most one *')
    .min(1)
    .max(200)
    .optional()
    .describe('The id to run under. For a bin, * stands for each id inside it'),
});

export const outlineSchema = z.strictObject({
  $schema: z.string().optional(),
  version: z
    .literal([FORMAT_VERSION, String(FORMAT_VERSION)], { error: `expected ${FORMAT_VERSION}` })
    .optional(),
  name: z.string().optional(),
  description: z.string().optional(),
  clock: z.enum(['real', 'virtual']).optional(),
  params: z.record(z.string(), paramSchema).optional(),
  modules: z
    .array(z.string())
    .optional()
    .describe('Files or packages that export elements. Loading one runs its code.'),
  elements: z.record(z.string(), entrySchema, { error: 'expected an object with an entry for each element' }),
  instead: z
    .record(z.string(), entrySchema)
    .optional()
    .describe('Entries that, unless all are left out, run in place of "elements" and "links"'),
  links: z.array(z.string({ error: 'expected a chain such as "in ! pace ! out"' })).optional(),
  inputs: z
    .record(z.string(), pads)
    .optional()
    .describe('Outer input pads, each with the inner pads it feeds'),
  outputs: z
    .record(z.string(), pads)
    .optional()
    .describe('Outer output pads, each with the inner pads that feed it'),
});

/** Programs that write JSON put `null` for what is unset. */
function isNullForUnset({ input, path }: z.core.$ZodIssue): boolean {
  const isOptional = path.length === 1 ? path[0] !== 'elements' : path[0] === 'params' && path.length === 3;
  return input === null && isOptional;
}

function report(issue: z.core.$ZodIssue, source: Source, problems: Problems): void {
  const path = issue.path as Path;
  if (issue.code !== 'unrecognized_keys') {
    problems.add(source.locate(path), `${path.join('.')}: ${issueText(issue)}`);
    return;
  }
  const inner = path[0] === 'params' ? paramSchema : retrySchema;
  const known = Object.keys((path.length === 0 ? outlineSchema : inner).shape);
  for (const key of issue.keys) {
    problems.add(source.locate([...path, key], 'key'), `unknown key "${key}"`, suggest(key, known, 'keys'));
  }
}

/** Stands for the type of an element whose entry is unsound. Its links are not checked. */
export const UNSOUND_TYPE = '\0';

/** A leg's description is opened once for each far end. */
const sound = new WeakMap<Source, Description>();

export function checkShape(source: Source, problems: Problems): Description | undefined {
  if (sound.has(source)) return sound.get(source);
  const { value } = source;
  if (!isRecord(value)) {
    problems.add(source.locate([]), 'a description is an object with "elements" and "links"');
    return undefined;
  }
  if (['number', 'string'].includes(typeof value.version) && Number(value.version) > FORMAT_VERSION) {
    const message = `this is format version ${value.version}, and this rtpipe reads version ${FORMAT_VERSION}`;
    problems.add(source.locate(['version']), message, 'Upgrade rtpipe.');
    return undefined;
  }
  const { error } = outlineSchema.safeParse(value, { reportInput: true, jitless: true });
  for (const issue of error?.issues ?? []) if (!isNullForUnset(issue)) report(issue, source, problems);
  if (!isRecord(value.elements)) return undefined;

  const entries = (section: unknown): [string, unknown][] =>
    isRecord(section) ? Object.entries(section) : [];
  const texts = (list: unknown): string[] =>
    Array.isArray(list) ? list.map((item: unknown) => (typeof item === 'string' ? item : '')) : [];
  const padLists = (section: unknown): Record<string, string[]> =>
    Object.fromEntries(entries(section).map(([name, inner]) => [name, texts([inner].flat())]));
  const element = (entry: unknown): ElementDescription =>
    isRecord(entry) && typeof entry.type === 'string'
      ? (entry as ElementDescription)
      : { type: UNSOUND_TYPE };
  const param = (entry: unknown): ParamDescription => (isRecord(entry) ? entry : { default: entry });
  const description: Description = {
    name: typeof value.name === 'string' ? value.name : undefined,
    clock: value.clock === 'virtual' ? 'virtual' : 'real',
    params: Object.fromEntries(entries(value.params).map(([name, entry]) => [name, param(entry)])),
    modules: texts(value.modules),
    elements: Object.fromEntries(entries(value.elements).map(([id, entry]) => [id, element(entry)])),
    instead: Object.fromEntries(entries(value.instead).map(([id, entry]) => [id, element(entry)])),
    links: texts(value.links),
    inputs: padLists(value.inputs),
    outputs: padLists(value.outputs),
  };
  if (!error) sound.set(source, description);
  return description;
}
