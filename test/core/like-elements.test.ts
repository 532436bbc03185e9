// Elements that are alike share tables, which must never show.
import { expect, it } from 'vitest';
import { z } from 'zod';
import { defineElement } from '../../src/index.js';
import { numbers } from './elements.js';
import { rig } from './rig.js';

it('does not replace an element at a reload because another has written to its own options', async () => {
  const lister = defineElement({
    name: 'lister',
    description: 'The first of them adds to its list',
    inputs: { in: numbers },
    options: z.object({ list: z.array(z.int()) }),
    run: (_, { list }, { id }) => void (id === 'a' && list.push(2)),
  });
  const [a, b] = [1, 2].map(() => ({ type: 'lister', list: [1] }));
  const elements = { source: { type: 'count', every: '1s' }, a, b };
  const t = await rig({ elements, links: ['source ! a', 'source ! b'] }, [lister]);
  const reloaded = t.pipeline.reload();
  await t.advance(100);
  expect((await reloaded).replaced).toEqual(['a']);
});
