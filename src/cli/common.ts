import { InputError } from '../core/errors.js';

export const EXIT = { done: 0, failed: 1, usage: 2, exitOn: 3 } as const;

/** The flags of every command that reads a description. */
export interface DescriptionFlags {
  readonly set?: readonly string[];
  readonly module?: readonly string[];
}

export function loadOptions({ set = [], module }: DescriptionFlags): {
  set: Record<string, string>;
  expandSet: true;
  modules?: readonly string[];
} {
  const entries = set.map((text) => {
    const equals = text.indexOf('=');
    if (equals < 1) throw new InputError('--set takes param=value or element.option=value');
    return [text.slice(0, equals), text.slice(equals + 1)];
  });
  return { set: Object.fromEntries(entries), expandSet: true, modules: module };
}

/** The status for an error that ended a command. An element that met a bad input file counts as bad input. */
export function exitStatusOf(error: unknown): number {
  // By name: an installed package of elements has its own copy of the class.
  const metBadInput =
    error instanceof Error && error.cause instanceof Error && error.cause.name === 'InputError';
  return error instanceof InputError || metBadInput ? EXIT.usage : EXIT.failed;
}
