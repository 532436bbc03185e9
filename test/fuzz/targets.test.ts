// A quick, seeded pass over the targets that `npm run fuzz` explores in depth.
import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { mutate } from './mutate.js';

const MUTANTS = { rtp: 3000, rtcp: 3000, inspector: 1000 };
const names = readdirSync(new URL('targets', import.meta.url)).map((file) => file.replace('.ts', ''));

describe.each(names)('the fuzz target %s', (name) => {
  it('holds for its seeds and for mutants of them', async () => {
    const { target } = await import(`./targets/${name}.ts`);
    const seeds = target.seeds().map((seed) => Buffer.from(seed));
    const random = seededRandom(1, name);
    const mutants = Array.from({ length: MUTANTS[name] ?? 150 }, (_, i) =>
      mutate(seeds[i % seeds.length], random),
    );
    for (const input of [...seeds, ...mutants])
      await expect((async () => target.check(input))(), input.toString('hex')).resolves.toBeUndefined();
  });
});
