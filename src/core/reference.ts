// What an element type or a description says of itself, as plain data for `rtpipe elements` and the docs.
import { z } from 'zod';
import type { Description } from './description.js';
import type { Definition } from './element.js';
import { type Pads, toPad } from './pad.js';

export type JsonSchema = z.core.JSONSchema.JSONSchema;

export interface PadReference {
  readonly name: string;
  readonly direction: 'input' | 'output';
  readonly format: string;
  readonly notes: readonly string[];
  readonly description: string;
}

export interface OptionReference {
  readonly name: string;
  readonly type: string;
  readonly required: boolean;
  readonly default?: unknown;
  readonly notes: readonly string[];
  readonly description: string;
}

export interface TypeReference {
  readonly name: string;
  readonly kind: 'element' | 'bin' | 'pipeline';
  readonly description: string;
  readonly pads: readonly PadReference[];
  readonly options: readonly OptionReference[];
  readonly events: readonly { readonly type: string; readonly level: string; readonly description: string }[];
  readonly commands: readonly { readonly name: string; readonly description: string }[];
}

/** The options as they are written, in JSON Schema. */
export function optionsSchemaOf({ options = z.object({}) }: Definition): JsonSchema {
  return z.toJSONSchema(options, { io: 'input', unrepresentable: 'any', target: 'draft-7' });
}

function typeName(schema: JsonSchema | boolean | undefined): string {
  if (typeof schema !== 'object') return 'any';
  if (typeof schema.kind === 'string') return schema.kind;
  const values = schema.enum ?? ('const' in schema ? [schema.const] : undefined);
  if (values) return values.join(', ');
  const choices = schema.anyOf ?? schema.oneOf;
  if (choices) return [...new Set(choices.map(typeName))].join(' or ');
  if (schema.type === 'array')
    return `list of ${Array.isArray(schema.items) ? 'values' : typeName(schema.items)}`;
  if (schema.properties) return `{${Object.keys(schema.properties).join(', ')}}`;
  return [schema.type ?? 'any'].flat().join(' or ');
}

function notes(flags: Record<string, unknown>): string[] {
  return Object.keys(flags).filter((note) => flags[note]);
}

function padsOf(pads: Pads, direction: PadReference['direction']): PadReference[] {
  return Object.entries(pads).map(([name, declared]) => {
    const { format, follows, optional, feedback, description = '' } = toPad(declared);
    return {
      name,
      direction,
      format: follows ? `as ${follows}` : format.name,
      notes: notes({ optional, feedback }),
      description,
    };
  });
}

export function referenceOf(definition: Definition): TypeReference {
  const { properties = {}, required = [] } = optionsSchemaOf(definition);
  const element = definition.kind === 'element' ? definition : undefined;
  return {
    name: definition.name,
    kind: definition.kind,
    description: definition.description,
    pads: [...padsOf(element?.inputs ?? {}, 'input'), ...padsOf(element?.outputs ?? {}, 'output')],
    options: Object.entries(properties as Record<string, JsonSchema>).map(([name, schema]) => ({
      name,
      type: typeName(schema),
      required: required.includes(name),
      default: schema.default,
      notes: notes({
        changeable: element?.changeable.includes(name),
        secret: definition.secret?.includes(name),
      }),
      description: schema.description ?? '',
    })),
    events: Object.entries(element?.events ?? {}).map(([type, event]) => ({ type, ...event })),
    commands: Object.entries(element?.commands ?? {}).map(([name, description]) => ({ name, description })),
  };
}

export function referenceOfDescription(name: string, description: Description): TypeReference {
  const pads = (['input', 'output'] as const).flatMap((direction) =>
    Object.entries(description[`${direction}s`] ?? {}).map(([pad, inner]) => ({
      name: pad.replace(/\?$/, ''),
      direction,
      format: '',
      notes: notes({ optional: pad.endsWith('?') }),
      description: `${direction === 'input' ? 'To' : 'From'} ${[inner].flat().join(', ')}`,
    })),
  );
  const options = Object.entries(description.params ?? {}).map(([param, declared]) => ({
    name: param,
    type: '',
    required: declared.default === undefined,
    default: declared.default ?? undefined,
    notes: notes({ secret: declared.secret }),
    description: declared.description ?? '',
  }));
  const kind = pads.length > 0 ? 'bin' : 'pipeline';
  return { name, kind, description: description.description ?? '', pads, options, events: [], commands: [] };
}
