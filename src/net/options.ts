// Option schemas of the socket elements.
import { z } from 'zod';
import { address } from '../media/options.js';
import type { Address } from '../wire/address.js';
import { type Network, parseNetwork } from './networks.js';

export function destination(): z.ZodType<Address, string> {
  return address().refine(({ port }) => port > 0, 'cannot send to port 0');
}

/** Reads networks in CIDR form, as an array or with commas between them. */
export function networks(): z.ZodType<Network[], string | string[]> {
  const wanted = 'expected networks such as 10.0.0.0/8, fd00::/8 or 192.0.2.7';
  return z
    .union([z.string(), z.array(z.string()).min(1)], { error: wanted })
    .transform((written, context) => {
      const parsed = (typeof written === 'string' ? written.split(',') : written).map(parseNetwork);
      return parsed.every((network) => network !== undefined) ? parsed : (context.addIssue(wanted), z.NEVER);
    });
}

/** RFC 2474 (CS), RFC 2597 (AF) and RFC 3246 (EF). */
function readDscp(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  if (/^CS[0-7]$/.test(text)) return 8 * Number(text[2]);
  if (/^AF[1-4][1-3]$/.test(text)) return 8 * Number(text[2]) + 2 * Number(text[3]);
  return text === 'EF' ? 46 : NaN;
}

export function dscp(): z.ZodType<number, string | number> {
  const wanted = 'expected a number from 0 to 63, or a name such as EF, AF41 or CS5';
  return z.union([z.number(), z.string()], { error: wanted }).transform((written, context) => {
    const value = readDscp(String(written).toUpperCase());
    return value <= 63 ? value : (context.addIssue(wanted), z.NEVER);
  });
}
