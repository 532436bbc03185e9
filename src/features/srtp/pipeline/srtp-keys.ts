// The key options of the SRTP elements.
import { createHash } from 'node:crypto';
import { z } from 'zod';
import type { ElementContext } from '../../../core/context.js';
import { InputError, messageOf } from '../../../core/errors.js';
import { readTextFile } from '../../../core/text-file.js';
import { filePath } from '../../../core/units.js';
import { type MasterKey, parseMasterKey, type SrtpSuite, SUITE_NAMES } from '../master-key.js';
import { KeyRing, type KeyUsers } from './key-users.js';

/** How often the state of quiet SSRCs is cut down. */
export const RELEASE_MS = 60_000;
const MAX_KEY_FILE_BYTES = 262_144;
const ONE_SOURCE = 'give either key or keyFile';

function checkKey(text: string, context: z.RefinementCtx): void {
  try {
    parseMasterKey(text);
  } catch (error) {
    context.addIssue(messageOf(error));
  }
}

export const srtpOptions = z.object({
  key: z
    .string()
    .superRefine(checkKey)
    .optional()
    .describe('The master key and salt: base64, `inline:` and base64, or a whole `a=crypto` line'),
  keyFile: filePath().optional().describe('A file that holds the key in any of those forms, or an SDP file'),
  suite: z
    .enum(SUITE_NAMES)
    .optional()
    .describe("Unless given, that of the `a=crypto` line, or the first that fits the key's size"),
});

type SrtpOptions = Readonly<z.output<typeof srtpOptions>>;

/** The path is not shown, in case it is a key given to the wrong option. */
export async function readKeyFile(path: string): Promise<string> {
  try {
    return await readTextFile(path, MAX_KEY_FILE_BYTES);
  } catch (error) {
    throw new InputError(`keyFile: ${messageOf(error)}`);
  }
}

function parseKey(name: string, text: string, suite: SrtpSuite | undefined): MasterKey {
  try {
    return parseMasterKey(text, suite);
  } catch (error) {
    throw new InputError(`${name}: ${messageOf(error)}`);
  }
}

function fingerprintOf({ key, salt }: MasterKey): string {
  return createHash('sha256').update(key).update(salt).digest('hex');
}

async function loadKey({ key, keyFile, suite }: SrtpOptions): Promise<MasterKey> {
  if (key !== undefined && keyFile === undefined) return parseKey('key', key, suite);
  if (key === undefined && keyFile !== undefined)
    return parseKey('keyFile', await readKeyFile(keyFile), suite);
  throw new InputError(
    key === undefined ? `SRTP is asked for, but there is no key to use: ${ONE_SOURCE}` : ONE_SOURCE,
  );
}

/**
 * A key for each of `count` far ends, from a list or the lines of a file; none without SRTP. They must differ,
 * as their sessions have the same SSRCs (RFC 3711 section 9.1).
 */
export async function loadKeyList(
  { key, keyFile, suite }: Omit<SrtpOptions, 'key'> & { readonly key?: readonly string[] },
  count: number,
): Promise<readonly string[]> {
  if (key !== undefined && keyFile !== undefined) throw new InputError(ONE_SOURCE);
  const keys = keyFile === undefined ? key : ((await readKeyFile(keyFile)).match(/\S.*/g) ?? []);
  if (keys === undefined && suite) throw new InputError(`"suite" asks for SRTP, so ${ONE_SOURCE}`);
  if (keys === undefined) return [];
  if (keys.length !== count) {
    throw new InputError(
      `each of the ${count} far ends needs its own SRTP key, but there are ${keys.length}`,
    );
  }
  const fingerprints = keys.map((text, index) => fingerprintOf(parseKey(`key ${index + 1}`, text, suite)));
  for (const [index, fingerprint] of fingerprints.entries()) {
    const first = fingerprints.indexOf(fingerprint);
    if (first < index) {
      throw new InputError(
        `SRTP keys ${first + 1} and ${index + 1} are the same; each far end needs its own`,
      );
    }
  }
  return keys;
}

export async function useKey(options: SrtpOptions, context: ElementContext): Promise<KeyUsers> {
  const master = await loadKey(options);
  const users = context.shared('srtp-keys', () => new KeyRing()).use(fingerprintOf(master), master, context);
  // The two AES-CM suites have the same keystream.
  if (users.master.suite !== master.suite) throw new InputError('one SRTP key cannot serve two suites');
  return users;
}
