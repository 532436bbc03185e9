import { Transform } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { delay, filter, map } from 'rxjs';
import { describe, expect, it } from 'vitest';
import {
  createPipeline,
  datagram,
  defineElement,
  fromOperator,
  fromTransform,
  PipelineBuilder,
  rtp,
} from '../../src/index.js';
import { testElement, testPacket, testPipeline } from '../../src/testing/index.js';
import { add, below, count, numbers, spell, split, words } from './elements.js';

describe('one-line elements', () => {
  it('come from an RxJS operator', async () => {
    const t = await testElement(
      fromOperator(
        'frame-ends',
        rtp,
        filter((packet) => packet.marker),
      ),
    );
    const last = testPacket({ sequence: 2, marker: true });
    t.push('in', testPacket({ sequence: 1 }), last);
    expect(t.pull('out')).toEqual([last]);
  });

  it('may change the format, and use the clock', async () => {
    const t = await testElement(
      fromOperator('late', numbers, (source, { clock }) => source.pipe(delay(20, clock), map(String)), words),
    );
    t.push('in', 5);
    await t.advance(19);
    expect(t.pull('out')).toEqual([]);
    await t.advance(1);
    expect(t.pull('out')).toEqual(['5']);
  });

  it('come from a Transform, whose slow work holds the virtual clock, and which is flushed at the end', async () => {
    const slow = fromTransform(
      'slow',
      numbers,
      () =>
        new Transform({
          objectMode: true,
          transform: (n, _, done) => void sleep(3).then(() => done(null, n * 2)),
          flush: (done) => done(null, -1),
        }),
    );
    const pipeline = await createPipeline(
      { launch: 'count to=3 every=1s ! slow ! app-sink' },
      { elements: [count, slow], virtualTime: true },
    );
    const seen = [];
    pipeline.tap('slow.out').items.subscribe((n) => seen.push([pipeline.clock.now(), n]));
    await pipeline.run();
    expect(seen).toEqual([
      [1000, 0],
      [2000, 2],
      [3000, 4],
      [3000, -1],
    ]);
  });

  it('give a byte Transform each datagram’s bytes', async () => {
    const t = await testElement(
      fromTransform(
        'reverse',
        datagram,
        () => new Transform({ transform: (bytes, _, done) => done(null, bytes.toReversed()) }),
      ),
    );
    t.push('in', Buffer.from([1, 2]), Buffer.from([3, 4, 5]));
    await t.advance(0);
    expect(t.pull('out').map(({ data }) => [...data])).toEqual([
      [2, 1],
      [5, 4, 3],
    ]);
  });

  it('fail with the Transform’s error', async () => {
    const t = await testElement(
      fromTransform(
        'bad',
        numbers,
        () => new Transform({ objectMode: true, transform: (_n, _, done) => done(new Error('no')) }),
      ),
    );
    t.push('in', 1);
    await expect(t.advance(1)).rejects.toThrow('element "element" (bad): no');
  });
});

describe('a declaration', () => {
  const minimal = { name: 'fine', description: '', run: () => undefined };

  it('is refused with a name that descriptions could not use', () => {
    expect(() => defineElement({ ...minimal, name: 'My Element' })).toThrow('lower case with hyphens');
  });

  it('must return an observable for each output', async () => {
    await expect(
      testElement(defineElement({ ...minimal, outputs: { out: numbers } } as any)),
    ).rejects.toThrow('run() must return an observable for the output "out"');
  });

  it('gives its events, state, metrics, stream rows and commands the same treatment as a built-in one', async () => {
    const t = await testElement(
      defineElement({
        name: 'tally',
        description: 'Sums',
        inputs: { in: numbers },
        events: { 'tally.cleared': { description: 'It was cleared', level: 'warning' } },
        commands: { clear: 'Starts again' },
        run(inputs, _, context) {
          let sum = 0;
          context.consume(inputs.in, (n) => (sum += n));
          context.state(() => ({ sum }));
          context.metric({ name: 'sum_total', description: 'The sum' }, () => sum);
          context.streams(() => [{ stream: 'all', sum }]);
          context.onCommand('clear', () => context.emit('tally.cleared', { sum }));
        },
      }),
    );
    t.push('in', 2, 3);
    await t.advance(1500);
    t.pipeline.command('clear');
    expect(t.events('tally.cleared')).toEqual([
      { time: 1.5, element: 'element', type: 'tally.cleared', level: 'warning', sum: 5 },
    ]);
    expect(t.pipeline.stats().at(-1)).toMatchObject({
      state: { sum: 5 },
      metrics: [{ name: 'sum_total', value: 5 }],
    });
    expect(t.pipeline.streams()).toEqual([{ stream: 'all', sum: 5 }]);
  });

  it("keeps the fields of its events as plain data, behind the pipeline's own", async () => {
    const fields = '{"__proto__":{"isAdmin":true},"type":"other","time":9}';
    const t = await testElement(
      defineElement({
        name: 'echo',
        description: 'Repeats what a peer said',
        inputs: { in: words },
        events: { 'echo.heard': 'It heard something' },
        run(inputs, _, context) {
          context.consume(inputs.in, (text) => context.emit('echo.heard', JSON.parse(text)));
        },
      }),
    );
    t.push('in', fields);
    expect(JSON.stringify(t.events('echo.heard'))).toBe(
      '[{"time":0,"element":"element","type":"echo.heard","level":"info","__proto__":{"isAdmin":true}}]',
    );
  });
});

describe('the builder', () => {
  it('makes the description that JSON would, and brings its element types along', async () => {
    const builder = new PipelineBuilder({ name: 'built' });
    const plus = builder.add('plus', add, { amount: builder.param('step', { default: 1 }) });
    const few = builder.add('few', below, { limit: 3, if: builder.param('capped', { default: false }) });
    const half = builder.add('half', split);
    const text = builder.add('text', spell);
    builder
      .link(plus.outputs.out, few.inputs.in)
      .link(few.outputs.out, half.inputs.in)
      .link(half.outputs.even, text.inputs.in);
    builder.input('in', plus.inputs.in).output('out', text.outputs.out, half.outputs.odd);

    const t = await testPipeline(builder, { set: { step: 10 } });
    t.push('in', 1, 2);
    expect(t.pull('out')).toEqual([11, '12']);
    expect(builder.toJSON()).toMatchObject({
      elements: { plus: { type: 'add', amount: '${step}' } },
      links: ['plus.out ! few.in', 'few.out ! half.in', 'half.even ! text.in'],
    });
  });
});
