/** What travels on a link. An output fits an input of the same format, or of one that it extends. */
export interface Format<T> {
  readonly name: string;
  readonly description: string;
  readonly extends?: Format<unknown>;
  /** The item's size, for the byte counters. */
  sizeOf?(item: T): number;
  /** Throws for an item that is not what it claims to be, which fails the element that emits it. */
  check?(item: T): void;
  /** Plain data that shows the item in a tap. It may hold media bytes only if `payload` is set. */
  inspect?(item: T, options: { payload: boolean }): unknown;
  /** Makes an item of what an application wrote to a stream, or throws an error that says what is wanted. */
  accept?(value: unknown, nowMs: number): T;
}

export function defineFormat<T>(format: Format<T>): Format<T> {
  return format;
}

/** Fits every pad. */
export const anyFormat: Format<unknown> = defineFormat({ name: 'any', description: 'Anything' });

export interface Pad<T> {
  readonly format: Format<T>;
  readonly description?: string;
  /** The pad may be left unlinked. */
  readonly optional?: boolean;
  /** Inputs only: it carries what comes back from downstream, so draining does not wait for it. */
  readonly feedback?: boolean;
  /** Outputs only: items pass through from this input, and keep the format they came with. */
  readonly follows?: string;
  /** Outputs only: no input makes it emit, as when it has a socket of its own. It breaks up no batch. */
  readonly independent?: boolean;
}

/** Pads by name. A bare format stands for a required pad. */
export type Pads = Readonly<Record<string, Format<unknown> | Pad<unknown>>>;

export type ItemOf<P> = P extends Pad<infer T> ? T : P extends Format<infer T> ? T : never;

export function toPad(pad: Format<unknown> | Pad<unknown>): Pad<unknown> {
  return 'format' in pad ? pad : { format: pad };
}

export function fits(output: Format<unknown>, input: Format<unknown>): boolean {
  if (output.name === anyFormat.name || input.name === anyFormat.name) return true;
  return lineage(output).some((format) => format.name === input.name);
}

/** The format, then those it extends, nearest first. */
function lineage(format: Format<unknown>): Format<unknown>[] {
  return format.extends ? [format, ...lineage(format.extends)] : [format];
}

/** The most specific format that all of these are. */
export function commonFormat(formats: readonly Format<unknown>[]): Format<unknown> {
  const known = formats.filter((format) => format.name !== anyFormat.name);
  const candidates = known.length > 0 ? lineage(known[0]) : [];
  return candidates.find((candidate) => known.every((format) => fits(format, candidate))) ?? anyFormat;
}
