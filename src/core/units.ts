import { z } from 'zod';

/** The schema of an option that is written with a unit and read as a number. */
export type Quantity = z.ZodType<number, string | number>;

export interface Bounds {
  /** Written like the option's values, such as `1ms`. */
  readonly min?: string;
  readonly max?: string;
}

interface Dimension {
  readonly name: string;
  readonly example: string;
  /** Factors by unit. The empty unit says what a bare number means, where that is beyond doubt. */
  readonly units: Readonly<Record<string, number>>;
  readonly max?: string;
}

function withPrefixes(units: readonly string[]): Record<string, number> {
  const prefixes = Object.entries({ '': 1, k: 1e3, K: 1e3, M: 1e6, m: 1e6, G: 1e9, g: 1e9 });
  return Object.fromEntries(
    units.flatMap((unit) => prefixes.map(([prefix, factor]) => [prefix + unit, factor])),
  );
}

const DURATION: Dimension = {
  name: 'duration',
  example: '100ms, 30s or 5min',
  units: { us: 1e-3, µs: 1e-3, ms: 1, s: 1e3, sec: 1e3, m: 6e4, min: 6e4, h: 36e5, d: 864e5 },
};
const BITRATE: Dimension = {
  name: 'bitrate',
  example: '500kbit/s or 2Mbit/s',
  units: withPrefixes(['', 'bit/s', 'bit', 'bps', 'b/s']),
};
const FRACTION: Dimension = {
  name: 'fraction',
  example: '10% or 0.1',
  units: { '': 1, '%': 0.01 },
  max: '100%',
};
const SIZE: Dimension = {
  name: 'size',
  example: '1200B, 64kB or 4MiB',
  units: { '': 1, B: 1, kB: 1e3, KB: 1e3, MB: 1e6, GB: 1e9, KiB: 2 ** 10, MiB: 2 ** 20, GiB: 2 ** 30 },
};

function read(dimension: Dimension, value: string | number): number | undefined {
  const match = /^(\d+(?:\.\d*)?(?:e[+-]?\d+)?|\.\d+)\s*(\S*)$/.exec(String(value).trim());
  if (!match) return undefined;
  const [amount, unit] = [Number(match[1]), match[2]];
  if (amount === 0 && unit === '') return 0;
  if (!Object.hasOwn(dimension.units, unit)) return undefined;
  // Rounding undoes binary error, so that 7% is exactly 0.07.
  const result = Number((amount * dimension.units[unit]).toPrecision(15));
  return Number.isFinite(result) ? result : undefined;
}

function quantity(dimension: Dimension, { min, max = dimension.max }: Bounds): Quantity {
  const wanted = `a ${dimension.name} such as ${dimension.example}`;
  return z
    .union([z.string(), z.number()], { error: `expected ${wanted}` })
    .meta({ kind: dimension.name })
    .transform((value, context) => {
      const amount = read(dimension, value);
      const refuse = (message: string): never => (context.addIssue(message), z.NEVER);
      if (amount === undefined) return refuse(`expected ${wanted}`);
      if (min !== undefined && amount < (read(dimension, min) ?? 0)) return refuse(`must be at least ${min}`);
      if (max !== undefined && amount > (read(dimension, max) ?? Infinity))
        return refuse(`must be at most ${max}`);
      return amount;
    });
}

/** Reads `100ms` or `5s` as milliseconds. Give a default with `.prefault('100ms')`. */
export function duration(bounds: Bounds = {}): Quantity {
  return quantity(DURATION, bounds);
}

/** Reads `2Mbit/s` as bits per second. */
export function bitrate(bounds: Bounds = {}): Quantity {
  return quantity(BITRATE, bounds);
}

/** Reads `10%` or `0.1` as a number from 0 to 1. */
export function fraction(bounds: Bounds = {}): Quantity {
  return quantity(FRACTION, bounds);
}

/** Reads `64kB` or `4MiB` as bytes. */
export function size(bounds: Bounds = {}): Quantity {
  return quantity(SIZE, bounds);
}

/**
 * A file's path. A relative one starts from the description that spells it out, or from the working
 * folder if it was set from outside. `-` stays as it is, for standard input.
 */
export function filePath(): z.ZodString {
  return z.string().min(1).meta({ kind: 'path' });
}
