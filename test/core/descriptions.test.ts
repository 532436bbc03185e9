import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createPipeline, DescriptionError } from '../../src/index.js';
import { elements } from './elements.js';
import { adder, problemsOf, through, write } from './loading.js';

describe('checking a description', () => {
  it("suggests one of onError's own keys for a mistyped one", async () => {
    const problems = await problemsOf({ elements: { n: { type: 'count', onError: { retrys: 3 } } } });
    expect(problems.find(({ message }) => message.includes('retrys')).suggestion).toBe(
      'Did you mean "retries"?',
    );
  });

  it('reports every mistake at once, each with its line, column and a suggestion', async () => {
    const file = write({
      'bad.json': `{
  "params": { "to": { "description": "Where to" } },
  "elements": {
    "n": { "type": "count", "evry": "1s" },
    "x": { "type": "ad" },
    "x": { "type": "addd" },
    "loud": { "type": "shout" },
    "half": { "type": "split" },
    "slow": { "type": "wait", "time": 100 },
    "few": { "type": "below" }
  },
  "links": ["n ! loud", "n ! x ! slow ! few ! half", "half.eben ! missing"],
  "modulez": []
}`,
    });
    expect(
      (await problemsOf(file)).map(({ line, column, message, suggestion }) => [
        line,
        column,
        message,
        suggestion,
      ]),
    ).toEqual([
      [2, 15, 'missing param "to" (Where to)', 'Give it with --set to=VALUE.'],
      [4, 29, 'count has no option "evry"', 'Did you mean "every"?'],
      [6, 5, 'duplicate element id "x", first used on line 5', 'Rename one of them.'],
      [6, 20, 'unknown element type "addd"', 'Did you mean "add"?'],
      [9, 39, 'slow.time is 100: expected a duration such as 100ms, 30s or 5min', undefined],
      [10, 5, '"few" needs the option "limit"', 'The first number that is too large.'],
      [12, 18, 'the pads do not fit: n.out gives number, but loud.in takes word', 'Put spell between them.'],
      [12, 55, '"half" has no output "eben"', 'Did you mean "even"?'],
      [12, 67, 'there is no element "missing"', 'The elements are: n, x, loud, half, slow, few.'],
      [13, 3, 'unknown key "modulez"', 'Did you mean "modules"?'],
    ]);
  });

  it('names required pads that are left unlinked, and lets optional ones be', async () => {
    const problems = await problemsOf({ elements: { half: { type: 'split' } } });
    expect(problems.map(({ message }) => message)).toEqual([
      'the required input half.in is not linked',
      'the required output half.even is not linked',
    ]);
  });

  it('follows a format through an element that passes anything', async () => {
    const [problem] = await problemsOf({
      elements: { n: { type: 'count' }, slow: { type: 'wait', time: '1s' }, loud: { type: 'shout' } },
      links: ['n ! slow ! loud'],
    });
    expect(problem.message).toContain('slow.out gives number, but loud.in takes word');
  });

  it.each([
    ['{ "elements": { "a": { "type": "add" } "b": {} } }', 40, 'expected a comma'],
    ["{ 'elements': {} }", 3, 'straight double quotes'],
    ['', 1, 'the file is empty'],
    ['[]', 1, 'a description is an object'],
    ['{ "version": 2, "elements": {} }', 14, 'format version 2'],
  ])('explains what is wrong with %j', async (text, column, message) => {
    expect((await problemsOf(write({ 'bad.json': text })))[0]).toMatchObject({
      line: 1,
      column,
      message: expect.stringContaining(message),
    });
  });

  const clean = JSON.stringify(adder({ amount: 7 }, { name: 'café' }), null, 2);
  it.each(
    Object.entries({
      'comments and trailing commas': `// one\n${clean.replace('7', '7, /* two */')}`,
      'a byte order mark and CRLF': `\ufeff${clean.replaceAll('\n', '\r\n')}`,
      'UTF-16': Buffer.from(`\ufeff${clean}`, 'utf16le'),
      'Windows-1252': Buffer.from(clean, 'latin1'),
    }),
  )('reads a file with %s like a clean one', async (_, content) => {
    const file = write({ 'saved.json': content });
    expect(await through(file)).toEqual([7]);
    expect((await createPipeline(file, { elements })).name).toBe('café');
  });

  it('gives only a DescriptionError, whatever JSON it is given', async () => {
    const section = fc.constantFrom('params', 'elements', 'links', 'inputs', 'outputs', 'version', 'name');
    await fc.assert(
      fc.asyncProperty(section, fc.jsonValue({ maxDepth: 3 }), async (key, value) => {
        const outcome = await createPipeline(adder({}, { [key]: value }), { elements }).catch(
          (error) => error,
        );
        expect(outcome instanceof DescriptionError || outcome.status === 'created').toBe(true);
      }),
      { numRuns: 300 },
    );
  });
});

describe('limits', () => {
  const many = (count, make) => Object.fromEntries(Array.from({ length: count }, (_, index) => make(index)));
  const nested = (depth, copies, isIn) =>
    many(depth, (level) => [
      `${level}.json`,
      {
        elements: many(copies, (copy) => [
          `c${copy}`,
          { type: level < depth - 1 ? `./${level + 1}.json` : 'count', if: isIn || level < depth - 1 },
        ]),
      },
    ]);
  const doubling = many(40, (index) => [
    `p${index}`,
    { default: index ? `\${p${index - 1}}\${p${index - 1}}` : 'ha' },
  ]);

  it.each([
    ['a large file', { 'big.json': ' '.repeat(1024 * 1024 + 1) }, 'larger than the limit'],
    ['deep JSON', { 'deep.json': '['.repeat(100_000) }, 'nested deeper than the limit of 64'],
    ['deep JSON that closes the wrong brackets', { 'deep.json': '[},'.repeat(100_000) }, 'nested deeper'],
    ['deep bins', nested(20, 1), 'nested deeper than the limit of 16'],
    ['bins that multiply', nested(10, 10, true), 'limit of 5000 elements'],
    ['bins that multiply what is left out', nested(3, 100, false), 'limit of 25000 entries'],
    ['params that double', { 'laughs.json': adder({}, { params: doubling }) }, 'grows past the limit'],
  ])('refuses %s', async (_, files, message) => {
    expect((await problemsOf(write(files))).at(-1).message).toContain(message);
  });
});

describe('a launch line', () => {
  it('has options, names, quotes and branches', async () => {
    const launch = `count to=4 ! split name=s s.even ! add amount='10' ! app-sink name="even ones"  s.odd!app-sink name=odd`;
    const pipeline = await createPipeline({ launch }, { elements });
    const items = Promise.all([pipeline.readable('even ones').toArray(), pipeline.readable('odd').toArray()]);
    await pipeline.run();
    expect(await items).toEqual([
      [10, 12],
      [1, 3],
    ]);
  });

  it('has its mistakes shown by column', async () => {
    const problems = await problemsOf({ launch: 'count too=4 ! ad ! ! app-sink !' });
    expect(problems.map(({ column, message }) => [column, message])).toEqual([
      [7, 'count has no option "too"'],
      [15, 'unknown element type "ad"'],
      [20, 'expected an element before this "!"'],
      [31, 'expected an element after this "!"'],
    ]);
  });
});

describe('modules', () => {
  const source = (name, annotation = '') => `
    import { map } from 'rxjs';
    import { z } from 'zod';
    import { anyFormat, defineElement } from 'rtpipe';
    export const times = defineElement({
      name: '${name}', description: 'Multiplies', inputs: { in: anyFormat }, outputs: { out: anyFormat },
      options: z.object({ by: z.number() }),
      run: (inputs, { by }) => ({ out: inputs.in.pipe(map((n${annotation}) => n * by)) }),
    });`;
  const using = (...modules) => adder({ type: 'times', by: 3 }, { modules });

  it.each(['times.ts', 'times.js', 'times.mjs'])(
    'load from %s beside the description, with no node_modules',
    async (name) => {
      const file = write({
        'p.json': using(`./${name}`),
        [name]: source('times', name.endsWith('.ts') ? ': any' : ''),
      });
      expect(await through(file, {}, 5)).toEqual([15]);
    },
  );

  it.each([
    [{}, /the module \.\/m\.ts did not load: there is no file/],
    [{ 'm.ts': 'export const = 1' }, /the module \.\/m\.ts did not load: .*m\.ts:1:13/],
    [{ 'm.ts': 'throw new Error("no database")' }, /the module \.\/m\.ts did not load: no database/],
    [{ 'm.ts': 'export const x = 1' }, /the module \.\/m\.ts exports no element/],
    [{ 'm.ts': source('link') }, /\.\/m\.ts defines the type "link", which is built in/],
  ])('name the file when they are wrong (%#)', async (files, message) => {
    const problems = await problemsOf(write({ 'p.json': using('./m.ts'), ...files }));
    expect(problems.at(-1).message).toMatch(message);
  });

  it('name both files when two define one type', async () => {
    const file = write({
      'p.json': using('./a.ts', './b.ts'),
      'a.ts': source('times'),
      'b.ts': source('times'),
    });
    expect(await problemsOf(file)).toMatchObject([
      { message: './b.ts defines the type "times", which ./a.ts defines too' },
    ]);
  });
});
