import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { createPipeline, defineBin, defineElement, filePath } from '../../src/index.js';
import { testPipeline } from '../../src/testing/index.js';
import { elements } from './elements.js';
import { adder, problemsOf, through, write } from './loading.js';

describe('params', () => {
  const withParam = (param) => adder({ amount: '${step}' }, { params: { step: param } });

  it('take their default, a setting, or text that spells a number', async () => {
    expect(await through(withParam({ default: 2 }))).toEqual([2]);
    expect(await through(withParam({ default: 2 }), { set: { step: '30' } })).toEqual([30]);
    expect(await through(withParam({ default: 2 }), { set: { 'a.amount': 4 } })).toEqual([4]);
    expect(await through(withParam({ default: null }))).toEqual([1]);
  });

  it('blame a bad value on where it was set', async () => {
    expect(await problemsOf(withParam({}), { set: { step: '2000', stpe: 1, 'b.amount': 1 } })).toMatchObject([
      { file: '--set stpe', suggestion: 'Did you mean "step"?' },
      { file: '--set step', message: expect.stringContaining('a.amount is "2000": too big') },
      { file: '--set b.amount', message: 'there is no element "b"' },
    ]);
  });

  it('report an optional param that turns out to be needed', async () => {
    const description = { ...adder({ type: 'below', limit: '${top}' }), params: { top: { default: null } } };
    expect(await problemsOf(description)).toMatchObject([{ message: 'missing param "top"' }]);
  });

  it('come from the environment, with a fallback', async () => {
    expect(await through(adder({ amount: '${env:STEP}' }), { env: { STEP: '9' } })).toEqual([9]);
    expect(await through(adder({ amount: '1${env:STEP:-5}' }), { env: {} })).toEqual([15]);
    expect(await problemsOf(adder({ amount: '${env:STEP}' }), { env: {} })).toMatchObject([
      { message: 'the environment variable STEP is not set' },
    ]);
  });

  it('keep secrets and the environment out of graphs and errors', async () => {
    const description = (password) => ({
      elements: {
        a: { type: 'add', amount: '${env:STEP}' },
        s: { type: 'spell' },
        loud: { type: 'shout', password },
      },
      links: ['a ! s ! loud'],
      inputs: { in: 'a' },
    });
    const env = { STEP: '987' };
    const pipeline = await createPipeline(description('open sesame'), { elements, env });
    expect(JSON.stringify(pipeline.graph())).not.toMatch(/sesame|987/);
    expect(pipeline.redact('open sesame, 987, 19876')).toBe('[hidden], [hidden], 19876');
    expect(JSON.stringify(await problemsOf(description('sesame'), { env }))).not.toContain('sesame');
  });

  it('resolve a path from the description that spells it, or from the working folder', async () => {
    const seen = [];
    const reader = defineElement({
      name: 'reader',
      description: 'Notes its file',
      options: z.object({ file: filePath().optional() }),
      run: (_, { file }) => void seen.push(file),
    });
    const file = write({
      'p.json': { params: { f: { default: 'data.csv' } }, elements: { r: { type: 'reader', file: '${f}' } } },
    });
    await testPipeline(file, { elements: [reader] });
    await testPipeline(file, { elements: [reader], set: { f: 'mine.csv' } });
    expect(seen).toEqual([join(file, '../data.csv'), join(process.cwd(), 'mine.csv')]);
  });

  it('bridge a filter that a condition leaves out', async () => {
    const description = adder({ if: '${on}' }, { params: { on: { default: false } } });
    expect(await through(description)).toEqual([0]);
    expect(await through(description, { set: { on: 'true' } })).toEqual([1]);
    expect(await through(adder({ unless: 'yes' }))).toEqual([0]);
  });
});

describe('bins', () => {
  const twice = {
    params: { step: {} },
    elements: {
      first: { type: 'add', amount: '${step}' },
      second: { type: 'add', amount: '${step}' },
      side: { type: 'add' },
    },
    links: ['first ! second', 'side ! second'],
    inputs: { in: 'first', 'extra?': 'side' },
    outputs: { out: 'second' },
  };
  const outer = (entry) =>
    write({ 'outer.json': adder({ type: './twice.json', ...entry }), 'twice.json': twice });

  it('take params as options, and settings for what is inside them', async () => {
    expect(await through(outer({ step: 10 }))).toEqual([20]);
    expect(await through(outer({ step: 10, 'second.amount': 1 }))).toEqual([11]);
    expect(await through(outer({ step: 10, 'second.amount': 1 }), { set: { 'a/second.amount': 2 } })).toEqual(
      [12],
    );
    expect(await through(outer({ step: 10 }), { set: { 'first.amount': 3 } })).toEqual([13]);
  });

  it('report a missing param or link where the bin is used', async () => {
    const file = write({ 'outer.json': { elements: { a: { type: './twice.json' } } }, 'twice.json': twice });
    expect(await problemsOf(file)).toMatchObject([
      { file, message: '"a" needs the param "step"' },
      { file, message: 'the required input a.in is not linked' },
    ]);
  });

  it('end with their input, though an optional one is unlinked', async () => {
    const file = write({
      'outer.json': {
        elements: { n: { type: 'count', to: 2 }, a: { type: './twice.json', step: 1 } },
        links: ['n ! a'],
        outputs: { out: 'a' },
      },
      'twice.json': twice,
    });
    const pipeline = await createPipeline(file, { elements });
    const items = pipeline.readable().toArray();
    await pipeline.run();
    expect(await items).toEqual([2, 3]);
  });

  it('can be computed from their options', async () => {
    const fan = defineBin({
      name: 'fan',
      description: 'One branch for each amount',
      options: z.object({ amounts: z.array(z.number()) }),
      describe: ({ amounts }) => ({
        elements: Object.fromEntries(amounts.map((amount) => [`plus${amount}`, { type: 'add', amount }])),
        inputs: { in: amounts.map((amount) => `plus${amount}`) },
        outputs: { out: amounts.map((amount) => `plus${amount}`) },
      }),
    });
    expect(
      await through(adder({ type: 'fan', amounts: '1, 2,3' }), { elements: [...elements, fan] }),
    ).toEqual([1, 2, 3]);
  });

  it('cannot include themselves', async () => {
    const file = write({ 'a.json': adder({ type: './b.json' }), 'b.json': adder({ type: './a.json' }) });
    expect((await problemsOf(file))[0].message).toMatch(
      /a bin cannot include itself: .*a\.json -> .*b\.json -> .*a\.json/,
    );
  });
});
