// Checks a description as `rtpipe validate` does, but loads no module and reads only the shipped pipelines.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as elements from '../../elements/index.js';
import { Catalog } from '../../src/core/description/catalog.js';
import { compile } from '../../src/core/description/compile.js';
import { jsonSource } from '../../src/core/description/json.js';
import { Problems } from '../../src/core/description/problems.js';
import type { Source } from '../../src/core/description/source.js';
import { DescriptionError } from '../../src/core/errors.js';
import { packageRoot } from '../../src/core/package-root.js';

const shippedFolder = join(packageRoot, 'pipelines');
export const SHIPPED = new Map(
  readdirSync(shippedFolder)
    .filter((file) => file.endsWith('.json'))
    .map((file) => [join(shippedFolder, file), readFileSync(join(shippedFolder, file), 'utf8')]),
);

/** The names of all types, options and pads, and the words of the format itself. */
export const WORDS = [
  ...Object.values(elements).flatMap((each: any) => [
    each.name,
    ...Object.keys({ ...each.options?.shape, ...each.inputs, ...each.outputs }),
  ]),
  ...'params default secret modules inputs outputs if unless onError passParams idsAs instead * ${ ${env: :- __proto__ ms kbit/s MiB'.split(
    ' ',
  ),
];

const refuse = (): Promise<never> => Promise.reject(new Error('not while fuzzing'));
// These two bins read the files that their options name.
const builtIn = new Map(
  Object.values(elements).map((each) => {
    const readsFiles = each === elements.sdpSender || each === elements.sdpReceiver;
    const definition = readsFiles ? { ...each, describe: refuse } : each;
    return [each.name, () => definition];
  }),
);
const ENDS = {
  input: { definition: elements.appSource, options: {} },
  output: { definition: elements.appSink, options: { optional: true } },
};
const outer = (side) => ENDS[side];

/** Every other path names `ownText`, so a description can include itself. */
export async function checkCompiles(read: (problems: Problems) => Source | undefined, ownText = '{}') {
  const problems = new Problems();
  const catalog = new Catalog({ builtIn, shippedFolder, loadModule: refuse }, problems);
  const sources = new Map<string, Source | undefined>();
  catalog.read = async (file) => {
    if (!sources.has(file)) sources.set(file, jsonSource(SHIPPED.get(file) ?? ownText, file, '/', problems));
    return sources.get(file);
  };
  try {
    const options = { catalog, outer, set: {}, environment: { RATE: '1Mbit/s' }, allowMissingParams: true };
    const ids = (await compile(read(problems), options, problems)).elements.map(({ id }) => id);
    assert.equal(new Set(ids).size, ids.length);
  } catch (error) {
    if (!(error instanceof DescriptionError)) throw error;
    assert(error.problems.length > 0);
    for (const { line = 1, column = 1, message } of error.problems) {
      assert(line >= 1 && column >= 1);
      assert.doesNotMatch(
        message,
        /Cannot read properties|is not a function|is not iterable|call stack size/,
      );
    }
  }
}
