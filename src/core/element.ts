import type { Observable } from 'rxjs';
import type { z } from 'zod';
import type { ElementContext } from './context.js';
import { checkElement, checkType } from './declaration-checks.js';
import type { Description } from './description.js';
import type { EventDeclaration } from './events.js';
import type { ItemOf, Pads } from './pad.js';

export type Observables<P extends Pads> = { readonly [Name in keyof P]: Observable<ItemOf<P[Name]>> };

/** An element with no outputs returns nothing. */
export type RunResult<Outputs extends Pads> = [keyof Outputs] extends [never] ? void : Observables<Outputs>;

/** No pads, or no options. */
export type None = Record<never, never>;

export interface OptionsDeclaration<Schema extends z.ZodObject> {
  /** Lower case with hyphens. Descriptions give it as `type`. */
  readonly name: string;
  readonly description: string;
  /** Unknown keys are always refused. */
  readonly options?: Schema;
  /** Options that never show in graphs, errors or the inspector. */
  readonly secret?: readonly (keyof z.output<Schema> & string)[];
}

export interface ElementDeclaration<
  Inputs extends Pads = Pads,
  Outputs extends Pads = Pads,
  Schema extends z.ZodObject = z.ZodObject,
  EventType extends string = string,
  CommandName extends string = string,
> extends OptionsDeclaration<Schema> {
  readonly inputs?: Inputs;
  readonly outputs?: Outputs;
  /**
   * While it takes a batch of items, what it emits may be held, and passed on in order as a batch. That is
   * faster. It must then not count on anything downstream having happened when `next` returns.
   */
  readonly takesBatches?: boolean;
  /** Options that may change while it runs. The `options` object always holds the current values. */
  readonly changeable?: readonly (keyof z.output<Schema> & string)[];
  readonly events?: Readonly<Record<EventType, string | EventDeclaration>>;
  /** What each command does. */
  readonly commands?: Readonly<Record<CommandName, string>>;
  run(
    inputs: Observables<Inputs>,
    options: Readonly<z.output<Schema>>,
    context: ElementContext<
      (keyof Inputs | keyof Outputs) & string,
      NoInfer<EventType>,
      NoInfer<CommandName>
    >,
  ): NoInfer<RunResult<Outputs>> | Promise<NoInfer<RunResult<Outputs>>>;
}

export interface ElementDefinition<
  Inputs extends Pads = Pads,
  Outputs extends Pads = Pads,
  Schema extends z.ZodObject = z.ZodObject,
> extends OptionsDeclaration<Schema> {
  readonly kind: 'element';
  readonly inputs: Inputs;
  readonly outputs: Outputs;
  readonly secret?: readonly string[];
  readonly takesBatches?: boolean;
  readonly changeable: readonly string[];
  readonly events: Readonly<Record<string, Required<EventDeclaration>>>;
  readonly commands: Readonly<Record<string, string>>;
  run(inputs: Record<string, Observable<unknown>>, options: unknown, context: ElementContext): unknown;
}

export interface BinContext {
  /** The options and the params of `paramsOf` that have values, as they were written. */
  readonly params: Readonly<Record<string, unknown>>;
  /** On a reload, what it gave before. An element keeps its state only if it keeps its id. */
  readonly earlier: Description | undefined;
}

export interface BinDeclaration<Schema extends z.ZodObject = z.ZodObject> extends OptionsDeclaration<Schema> {
  /** Bins whose params it takes too. Entries with `passParams` get them, and its options of the same names. */
  readonly paramsOf?: readonly string[];
  /** Gives the bin's contents, in which `${…}` is plain text. An exception is reported as an error in the description that uses the bin. */
  describe(options: Readonly<z.output<Schema>>, context: BinContext): Description | Promise<Description>;
}

export interface BinDefinition extends BinDeclaration {
  readonly kind: 'bin';
  describe(
    options: Readonly<Record<string, unknown>>,
    context?: BinContext,
  ): Description | Promise<Description>;
}

/** What a description's `type` can name, besides another description. */
export type Definition = ElementDefinition | BinDefinition;

/** Declares an element. Its types, checks, schema and reference page all come from this. */
export function defineElement<
  Inputs extends Pads = None,
  Outputs extends Pads = None,
  Schema extends z.ZodObject = z.ZodObject<None>,
  EventType extends string = never,
  CommandName extends string = never,
>(
  declaration: ElementDeclaration<Inputs, Outputs, Schema, EventType, CommandName>,
): ElementDefinition<NoInfer<Inputs>, NoInfer<Outputs>, NoInfer<Schema>> {
  checkElement(declaration);
  const events = Object.entries<string | EventDeclaration>(declaration.events ?? {}).map(([type, event]) => [
    type,
    typeof event === 'string' ? { level: 'info', description: event } : { level: 'info', ...event },
  ]);
  return {
    ...declaration,
    kind: 'element',
    inputs: declaration.inputs ?? ({} as Inputs),
    outputs: declaration.outputs ?? ({} as Outputs),
    changeable: declaration.changeable ?? [],
    events: Object.fromEntries(events),
    commands: declaration.commands ?? {},
    run: declaration.run as ElementDefinition['run'],
  };
}

/** Declares a bin whose contents depend on its options, such as one branch for each destination. */
export function defineBin<Schema extends z.ZodObject = z.ZodObject<None>>(
  declaration: BinDeclaration<Schema>,
): BinDefinition {
  checkType(declaration, 'describe');
  const describe: BinDefinition['describe'] = (options, context = { params: options, earlier: undefined }) =>
    declaration.describe(options as z.output<Schema>, context);
  return { ...declaration, kind: 'bin', describe };
}

export function isDefinition(value: unknown): value is Definition {
  if (typeof value !== 'object' || value === null || !('kind' in value)) return false;
  return (value.kind === 'element' && 'run' in value) || (value.kind === 'bin' && 'describe' in value);
}
