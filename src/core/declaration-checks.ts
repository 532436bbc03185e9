// What the compiler checks in a declaration, checked again: modules are loaded without it.
import { RESERVED_KEYS } from './description.js';
import type { Pads } from './pad.js';
import { unknownName } from './suggest.js';

export const TYPE_NAME = /^[a-z][a-z0-9]*(-[a-z0-9]+)*$/;

interface Declaration {
  readonly name: string;
  readonly description: string;
  readonly options?: { readonly shape: object };
  readonly secret?: readonly string[];
  readonly changeable?: readonly string[];
  readonly inputs?: Pads;
  readonly outputs?: Pads;
  readonly run?: unknown;
  readonly describe?: unknown;
}

function refuse({ name }: Declaration, problem: string): never {
  throw new TypeError(`In the declaration of "${name}": ${problem}`);
}

function checkOptions(declaration: Declaration): void {
  const { options = { shape: {} }, secret = [], changeable = [] } = declaration;
  if (typeof options.shape !== 'object') refuse(declaration, 'options must be a z.object({...})');
  const names = Object.keys(options.shape);
  const reserved = RESERVED_KEYS.find((key) => names.includes(key));
  if (reserved) refuse(declaration, `no option can be called "${reserved}": descriptions use that key`);
  const unknown = [...secret, ...changeable].find((name) => !names.includes(name));
  if (unknown !== undefined) refuse(declaration, unknownName('option', unknown, names));
}

export function checkType(declaration: Declaration, method: 'run' | 'describe'): void {
  const { name, description } = declaration;
  if (typeof name !== 'string' || !TYPE_NAME.test(name))
    throw new TypeError(
      `An element type is lower case with hyphens, like "drop-every"; got ${JSON.stringify(name)}`,
    );
  if (typeof description !== 'string') refuse(declaration, 'it needs a description');
  if (typeof declaration[method] !== 'function') refuse(declaration, `it needs a function ${method}()`);
  checkOptions(declaration);
}

export function checkElement(declaration: Declaration): void {
  checkType(declaration, 'run');
  const { inputs = {}, outputs = {} } = declaration;
  for (const [name, declared] of [...Object.entries(inputs), ...Object.entries(outputs)]) {
    const { format = declared, follows } = Object(declared) as { format?: unknown; follows?: string };
    if (typeof Object(format).name !== 'string')
      refuse(declaration, `the pad "${name}" needs a format, such as the rtp that rtpipe exports`);
    if (follows !== undefined && !Object.hasOwn(inputs, follows))
      refuse(declaration, unknownName('input', follows, Object.keys(inputs)));
  }
}
