import { z } from 'zod';
import { RESERVED_KEYS, YIELDING_KEYS } from './description.js';
import type { Catalog } from './description/catalog.js';
import { entrySchema, outlineSchema, yieldingSchema } from './description/shape.js';
import { type JsonSchema, optionsSchemaOf, type TypeReference } from './reference.js';
import { referencesIn } from './references.js';

const PARAM = { $ref: '#/definitions/_param' };

/** Drops rtpipe's own mark on quantities, and points references at where the schema now stands. */
function relocated(schema: JsonSchema, home: string): JsonSchema {
  return JSON.parse(JSON.stringify(schema), (key, value: unknown) => {
    if (key === '$schema' || (key === 'kind' && typeof value === 'string')) return undefined;
    return key === '$ref' && typeof value === 'string' ? home + value.slice(1) : value;
  }) as JsonSchema;
}

/** Any value, at any depth, may be a `${param}` instead. */
function orParam(schema: JsonSchema): JsonSchema {
  const { description, default: fallback, ...rest } = schema;
  const inner = (each: unknown): JsonSchema =>
    typeof each === 'object' ? orParam(each as JsonSchema) : (each as JsonSchema);
  if (rest.properties)
    rest.properties = Object.fromEntries(
      Object.entries(rest.properties).map(([name, each]) => [name, inner(each)]),
    );
  if (rest.items && !Array.isArray(rest.items)) rest.items = inner(rest.items);
  if (rest.additionalProperties) rest.additionalProperties = inner(rest.additionalProperties);
  return { description, default: fallback, anyOf: [rest, PARAM] };
}

function entryOf(type: TypeReference, catalog: Catalog): JsonSchema {
  const definition = catalog.find(type.name);
  const options = definition ? relocated(optionsSchemaOf(definition), `#/definitions/${type.name}`) : {};
  const properties = type.options.map(({ name, description, default: fallback }) => {
    const declared = options.properties?.[name];
    return [name, typeof declared === 'object' ? orParam(declared) : { description, default: fallback }];
  });
  const yielding = YIELDING_KEYS.map((key) => [key, { $ref: `#/definitions/_${key}` }]);
  return {
    ...options,
    type: 'object',
    properties: Object.fromEntries([...RESERVED_KEYS.map((key) => [key, true]), ...yielding, ...properties]),
    required: undefined,
    if: { required: ['passParams'] },
    else: { required: type.options.filter((option) => option.required).map((option) => option.name) },
    // A bin also takes `element.option`, for what is inside it.
    ...(type.kind !== 'element' && { patternProperties: { '\\.': true } }),
    additionalProperties: false,
  };
}

/** The JSON Schema of descriptions that use the catalog's types. */
export async function descriptionSchema(catalog: Catalog): Promise<JsonSchema> {
  const types = await referencesIn(catalog);
  const convert = (schema: z.ZodType): JsonSchema =>
    z.toJSONSchema(schema, { io: 'input', target: 'draft-7' });
  const [outline, entry] = [convert(outlineSchema), relocated(convert(entrySchema), '#')];
  const names = types.map(({ name, description }) => ({ const: name, description }));
  const path = {
    type: 'string',
    pattern: '[/\\\\]|\\.jsonc?$',
    description: 'Another description, as a bin',
  } as const;
  const element: JsonSchema = {
    ...entry,
    properties: { ...entry.properties, type: { anyOf: [...names, path, PARAM] } },
    allOf: types.map(({ name }) => ({
      if: { properties: { type: { const: name } }, required: ['type'] },
      then: { $ref: `#/definitions/${name}` },
    })),
  };
  const entries: JsonSchema = { type: 'object', additionalProperties: element };
  return {
    title: 'An rtpipe description',
    allowComments: true,
    allowTrailingCommas: true,
    ...outline,
    properties: { ...outline.properties, elements: entries, instead: entries },
    definitions: {
      ...Object.fromEntries(
        YIELDING_KEYS.map((key) => [`_${key}`, relocated(convert(yieldingSchema.shape[key]), '#')]),
      ),
      _param: { anyOf: [{ type: 'string', pattern: '\\$\\{.+\\}' }, { type: 'null' }] },
      ...Object.fromEntries(types.map((type) => [type.name, entryOf(type, catalog)])),
    },
  };
}
