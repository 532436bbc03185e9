// What `onError` says of a child.
import { z } from 'zod';
import type { PlannedUnit } from '../plan.js';
import { duration } from '../units.js';

export const retrySchema = z.strictObject({
  retries: z
    .union([z.int().min(0), z.literal('forever')])
    .default('forever')
    .describe('How many restarts in a row may fail before it is given up'),
  delay: duration({ min: '1ms' })
    .prefault('250ms')
    .describe('The wait before the first restart. It doubles each time'),
  maxDelay: duration({ min: '1ms' }).prefault('10s').describe('The longest wait'),
});

export const onErrorSchema = z.union([z.enum(['stop', 'restart', 'retry']), retrySchema], {
  error: 'expected "stop", "restart", "retry", or an object with "retries", "delay" and "maxDelay"',
});

/** Undefined unless `onError` makes a unit. One that is wrong is reported where the entry's shape is checked. */
export function unitOf(id: string, onError: unknown): PlannedUnit | undefined {
  if (onError !== 'retry' && typeof onError !== 'object') return undefined;
  const { data } = retrySchema.safeParse(onError === 'retry' ? {} : onError, { jitless: true });
  if (!data) return undefined;
  const retries = data.retries === 'forever' ? Infinity : data.retries;
  return { id, retries, delayMs: data.delay, maxDelayMs: data.maxDelay, coversStart: true };
}
