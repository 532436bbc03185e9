import { interval, map, merge, mergeMap, Subject, throwError, timer } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { createPipeline, defineElement } from '../../src/index.js';
import { testElement, testPipeline } from '../../src/testing/index.js';
import { elements, filterOf, numbers } from './elements.js';

describe('stopping', () => {
  it('drains upstream before downstream, keeps feedback pads open meanwhile, and closes last', async () => {
    const log = [];
    const socket = defineElement({
      name: 'socket',
      description: 'A source that also takes replies',
      inputs: { reply: { format: numbers, feedback: true } },
      outputs: { out: numbers },
      run(inputs, _, context) {
        const out = new Subject();
        context.onStart(() => out.next(1));
        context.consume(inputs.reply, (n) => log.push(`reply ${n}`));
        context.onClose(() => void log.push('closed'));
        return { out };
      },
    });
    const answer = filterOf('answer', (inputs, _, context) => {
      const out = new Subject();
      context.consume(inputs.in, (n) => out.next(n));
      context.onDrain(async () => {
        await new Promise((resolve) => context.clock.after(100, resolve));
        out.next(99);
      });
      return { out };
    });
    const t = await testPipeline(
      {
        elements: {
          socket: { type: 'socket' },
          slow: { type: 'wait', time: '1s' },
          answer: { type: 'answer' },
        },
        links: ['socket ! slow ! answer ! socket.reply'],
      },
      { elements: [...elements, socket, answer] },
    );
    await t.stop();
    expect(log).toEqual(['reply 1', 'reply 99', 'closed']);
    expect(t.clock.now()).toBe(1100);
  });

  it('does not wait for a feedback input that an output is merged with', async () => {
    const both = defineElement({
      name: 'both',
      description: 'Merges',
      inputs: { in: numbers, back: { format: numbers, feedback: true } },
      outputs: { out: numbers },
      run: (inputs) => ({ out: merge(inputs.in, inputs.back) }),
    });
    const t = await testPipeline(
      {
        elements: { both: { type: 'both' }, none: { type: 'below', limit: 0 } },
        links: ['both ! none ! both.back'],
        inputs: { in: 'both' },
      },
      { elements: [...elements, both] },
    );
    await t.stop();
    expect(t.clock.now()).toBe(0);
    expect(t.events('warning')).toEqual([]);
  });

  it('gives up on an element that never completes, and names it', async () => {
    const t = await testElement(
      filterOf('endless', (inputs, _, { clock }) => ({ out: merge(inputs.in, interval(1000, clock)) })),
    );
    await t.stop();
    expect(t.events('warning')).toMatchObject([{ element: 'element', code: 'drain-timeout', time: 5 }]);
  });

  const ticking = { elements: { n: { type: 'count', every: '10ms' } }, outputs: { out: 'n' } };

  it('stops after a duration', async () => {
    const pipeline = await createPipeline(ticking, { elements, virtualTime: true, durationMs: 30_000 });
    await pipeline.run();
    expect([pipeline.status, pipeline.clock.now()]).toEqual(['stopped', 30_000]);
  });

  it.each(['before', 'during', 'after'])('stops on a signal that is aborted %s the start', async (when) => {
    const controller = new AbortController();
    const pipeline = await createPipeline(ticking, { elements, signal: controller.signal });
    if (when === 'before') controller.abort();
    const started = pipeline.start();
    if (when === 'after') await started;
    controller.abort();
    await pipeline.finished;
    expect(pipeline.status).toBe('stopped');
  });

  it('can be stopped while starting, and runs only once', async () => {
    const pipeline = await createPipeline(ticking, { elements });
    void pipeline.start();
    await pipeline.stop();
    const unused = await createPipeline(ticking, { elements });
    await unused.stop();
    expect([pipeline.status, unused.status]).toEqual(['stopped', 'stopped']);
    await expect(unused.start()).rejects.toThrow('runs only once');
  });
});

describe('an element that throws', () => {
  const boom = () => {
    throw new Error('boom');
  };
  const passing = (setUp) => (inputs, _, context) => (setUp(inputs, context), { out: inputs.in });
  const ways = {
    'an operator': (inputs) => ({ out: inputs.in.pipe(map(boom)) }),
    'an error notification': (inputs) => ({
      out: inputs.in.pipe(mergeMap(() => throwError(() => new Error('boom')))),
    }),
    'a consumer': passing((inputs, context) => context.consume(inputs.in, boom)),
    'its own subscriber': passing((inputs) => merge(inputs.in.pipe(map((n) => n))).subscribe(boom)),
    'a subscriber on a timer': passing((_, { clock }) => timer(5, clock).subscribe(boom)),
    'a timer': passing((_, { clock }) => clock.after(5, boom)),
    'its set-up': boom,
    'its asynchronous set-up': async () => boom(),
    draining: passing((_, context) => context.onDrain(async () => boom())),
    closing: passing((_, context) => context.onClose(boom)),
  };

  it.each(Object.keys(ways))(
    'from %s ends the run with its name, and the others are released',
    async (way) => {
      let closed = false;
      const tidy = filterOf(
        'tidy',
        passing((_, context) => context.onClose(() => void (closed = true))),
      );
      const pipeline = await createPipeline(
        {
          elements: {
            n: { type: 'count', to: 3, every: '10ms' },
            tidy: { type: 'tidy' },
            culprit: { type: 'bad' },
          },
          links: ['n ! tidy ! culprit'],
          outputs: { out: 'culprit' },
        },
        { elements: [...elements, tidy, filterOf('bad', ways[way])], virtualTime: true },
      );
      await expect(pipeline.run()).rejects.toMatchObject({
        element: 'culprit',
        message: 'element "culprit" (bad): boom',
      });
      expect([closed, pipeline.status]).toEqual([true, 'failed']);
    },
  );

  const fussy = filterOf('fussy', (inputs) => ({ out: inputs.in.pipe(map((n) => (n < 0 ? boom() : n))) }));
  const restarting = {
    elements: { fussy: { type: 'fussy', onError: 'restart' } },
    inputs: { in: 'fussy' },
    outputs: { out: 'fussy' },
  };

  it('is restarted if the description says so, and only the item it threw on is lost', async () => {
    const t = await testPipeline(restarting, { elements: [fussy] });
    t.push('in', 1, -1, 2, -1, 3);
    await t.stop();
    expect(t.pull('out')).toEqual([1, 2, 3]);
    expect(t.events('element.restarted')).toHaveLength(2);
  });

  it('ends the run after all if it fails over and over', async () => {
    const t = await testPipeline(restarting, { elements: [fussy] });
    t.push('in', ...Array(30).fill(-1));
    await expect(t.advance(1)).rejects.toThrow('element "fussy" (fussy): boom');
    expect(t.events('element.restarted')).toHaveLength(20);
  });
});
