import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { createPipeline, defineBin, defineElement } from '../../src/index.js';
import { elements, numbers } from './elements.js';

const flag = defineElement({
  name: 'flag',
  description: 'Has options and nothing else',
  options: z.object({ on: z.boolean().optional(), text: z.string().optional() }),
  run: () => undefined,
});
const create = (description, options = {}) =>
  createPipeline(description, { elements: [...elements, flag], ...options });
const messagesOf = (description, options = {}) =>
  create(description, options).then(
    () => [],
    (error) => error.problems.map(({ message }) => message),
  );

describe('a yes or no', () => {
  const description = {
    params: { on: {} },
    elements: { always: { type: 'flag', on: '${on}' }, maybe: { type: 'flag', if: '${on}' } },
  };

  it.each([
    ...['false', 'False', 'no', 'off', '0', false].map((word) => [word, 1]),
    ...['true', 'TRUE', 'yes', 'on', '1', true].map((word) => [word, 2]),
  ])('may be written %j, in an option and in a condition', async (on, count) => {
    expect((await create(description, { set: { on } })).graph().elements).toHaveLength(count);
  });
});

describe('an element that is left out', () => {
  it('still has its type and its options’ names checked', async () => {
    const description = {
      params: { kind: { default: null } },
      elements: {
        a: { type: 'flagg', if: false },
        b: { type: 'flag', if: false, txet: '${env:UNSET}' },
        c: { type: '${kind}', if: '${kind}' },
      },
    };
    expect(await messagesOf(description, { env: {} })).toEqual([
      'unknown element type "flagg"',
      'flag has no option "txet"',
    ]);
  });

  it('refuses a setting from outside, which would do nothing', async () => {
    const description = { elements: { a: { type: 'flag' }, b: { type: 'flag', if: false } } };
    expect(await messagesOf(description, { set: { 'b.on': true } })).toEqual([
      'this would have no effect, since "b" is left out with these params',
    ]);
  });
});

describe('what an application sets', () => {
  it('stays text, and cannot read the environment', async () => {
    const set = { 'a.text': '${env:KEY} ${x}' };
    const pipeline = await create({ elements: { a: { type: 'flag' } } }, { set, env: { KEY: 'secret' } });
    expect(pipeline.graph().elements[0].options).toEqual({ text: '${env:KEY} ${x}' });
  });
});

describe('a hidden value', () => {
  const wrapper = defineBin({
    name: 'wrapper',
    description: 'Passes its option on',
    options: z.object({ word: z.string(), refuse: z.boolean().optional() }),
    describe({ word, refuse }) {
      if (refuse) throw new Error(`${word} will not do`);
      return { elements: { inner: { type: 'flag', text: `say ${word}` } } };
    },
  });
  const options = { elements: [flag, wrapper], env: { WORD: 'sesame' } };

  it('stays hidden inside a computed bin', async () => {
    const pipeline = await create({ elements: { w: { type: 'wrapper', word: '${env:WORD}' } } }, options);
    expect(pipeline.graph().elements[0].options).toEqual({ text: '[hidden]' });
  });

  it('is kept out of what a bin throws', async () => {
    const description = {
      params: { word: { secret: true, default: 'sesame' } },
      elements: { w: { type: 'wrapper', word: '${word}', refuse: true } },
    };
    expect(await messagesOf(description, options)).toEqual(['"w": [hidden] will not do']);
  });
});

describe('a description that a program wrote', () => {
  it('may have null for what is unset, and its version as text', async () => {
    const description = {
      version: '1',
      name: null,
      links: null,
      params: { x: { default: 1, description: null } },
      elements: { a: { type: 'flag' } },
    };
    expect(await messagesOf(description)).toEqual([]);
  });
});

describe('a declaration that no compiler has seen', () => {
  const minimal = { name: 'mine', description: '', run: () => undefined };

  it.each([
    [{ run: undefined }, 'it needs a function run()'],
    [{ description: undefined }, 'it needs a description'],
    [{ inputs: { in: 'rtp' } }, 'the pad "in" needs a format'],
    [{ outputs: { out: { format: undefined } } }, 'the pad "out" needs a format'],
    [{ outputs: { out: { format: numbers, follows: 'in' } } }, 'There is no input "in"'],
    [{ options: z.object({ password: z.string() }), secret: ['pasword'] }, 'Did you mean "password"?'],
  ])('is refused with the cause (%#)', (wrong, message) => {
    expect(() => defineElement({ ...minimal, ...wrong })).toThrow(message);
  });
});
