import { z } from 'zod';
import { ssrc } from './options.js';

export function priority(): z.ZodNumber {
  return z.number().min(0.01).max(100);
}

/** Reads an object such as `{"0x1234": 2}` as a priority for each SSRC. */
export function priorities(): z.ZodType<ReadonlyMap<number, number>, Record<string, number>> {
  return z.record(z.string(), priority()).transform((given, context) => {
    const bySsrc = new Map<number, number>();
    for (const [key, priority] of Object.entries(given)) {
      const read = ssrc().safeParse(key);
      if (read.success) bySsrc.set(read.data, priority);
      else context.addIssue({ code: 'custom', message: read.error.issues[0].message, path: [key] });
    }
    return bySsrc;
  });
}
