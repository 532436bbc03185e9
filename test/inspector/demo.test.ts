import { expect, it } from 'vitest';
import { testPipeline } from '../../src/testing/index.js';

it.each([1, 2, 3])(
  'the demo finds its two bottlenecks, and trips only the fixed stream (seed %i)',
  async (seed) => {
    const demo = await testPipeline('demo', { seed });
    await demo.advance(16_000);
    expect(demo.events().filter(({ type }) => type.startsWith('breaker.'))).toEqual([]);

    await demo.advance(14_000);
    const breakers = demo.events().filter(({ type }) => type.startsWith('breaker.'));
    expect(new Set(breakers.map(({ stream }) => stream))).toEqual(new Set(['fixed/out/2001']));
    expect([breakers[0].type, breakers.at(-1).type]).toEqual(['breaker.warning', 'breaker.tripped']);
    expect((demo.events('sbd.groups').at(-1).groups as number[][]).toSorted()).toEqual([
      [1001, 1002],
      [1003, 1004],
    ]);
    const target = (name) =>
      demo.pipeline.streams().find(({ stream }) => stream.startsWith(`${name}/`)).targetBitsPerSecond;
    expect(Math.abs((target('gate') + target('yard')) / 2e6 - 1)).toBeLessThan(0.25);
    expect(Math.abs((target('hall') + target('roof')) / 1.4e6 - 1)).toBeLessThan(0.25);

    await demo.advance(11_000);
    expect(demo.pipeline.status).toBe('stopped');
    expect(demo.events('breaker.tripped')).toHaveLength(1);
  },
);
