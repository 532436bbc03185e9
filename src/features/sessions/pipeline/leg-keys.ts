import { booleanOf } from '../../../core/options.js';
import { loadKeyList, readKeyFile } from '../../srtp/pipeline/srtp-keys.js';
import { SUITE_NAMES } from '../../srtp/master-key.js';
import type { Params } from './params.js';

function keysIn(key: unknown): string[] | undefined {
  return key === undefined
    ? undefined
    : [key].flat().flatMap((each) =>
        String(each)
          .split(',')
          .map((text) => text.trim()),
      );
}

/** The `key` and `keyFile` of each of `count` legs, from a list of keys or a file with a line for each. */
export async function keyForEach(
  count: number,
  { key, suite }: Params,
  keyFile: string | undefined,
): Promise<Params[]> {
  const named = SUITE_NAMES.find((name) => name === suite);
  const keys = await loadKeyList({ key: keysIn(key), keyFile, suite: named }, count);
  return Array.from({ length: count }, (_, index) => ({ key: keys[index], keyFile: undefined }));
}

/** One key may serve legs that each send under SSRCs of their own (RFC 3711 section 9.1). */
export async function sharesOneKey(
  { key, freshSsrcs }: Params,
  keyFile: string | undefined,
): Promise<boolean> {
  const keys = keyFile === undefined ? keysIn(key) : (await readKeyFile(keyFile)).match(/\S.*/g);
  return booleanOf(String(freshSsrcs)) === true && keys?.length === 1;
}
