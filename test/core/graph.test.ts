import { interval, map, merge, mergeMap, Subject, take, tap, throwError, timer } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { createPipeline, defineElement } from '../../src/index.js';
import { testElement, testPipeline } from '../../src/testing/index.js';
import { add, elements, numbers } from './elements.js';

const filterOf = (name, run) =>
  defineElement({ name, description: name, inputs: { in: numbers }, outputs: { out: numbers }, run });

describe('the graph', () => {
  it('subscribes once upstream however many links fan out, and merges links that fan in', async () => {
    let calls = 0;
    const spy = filterOf('spy', (inputs) => ({ out: inputs.in.pipe(tap(() => calls++)) }));
    const t = await testPipeline(
      {
        elements: { spy: { type: 'spy' }, a: { type: 'add', amount: 10 }, b: { type: 'add', amount: 20 } },
        links: ['spy ! a', 'spy ! b'],
        inputs: { in: 'spy' },
        outputs: { out: ['a', 'b'] },
      },
      { elements: [...elements, spy] },
    );
    t.push('in', 1, 2);
    expect(t.pull('out')).toEqual([11, 21, 12, 22]);
    expect(calls).toBe(2);
    expect(t.pipeline.stats().find(({ id }) => id === 'output:out').inputs.in).toEqual({
      items: 4,
      bytes: 32,
    });
  });

  it('queues an emission into an element that is on the call stack', async () => {
    let depth = 0;
    let deepest = 0;
    const step = filterOf('step', (inputs, _, context) => {
      const out = new Subject();
      context.consume(inputs.in, (n) => {
        deepest = Math.max(deepest, ++depth);
        out.next(n + 1);
        depth--;
      });
      return { out };
    });
    const t = await testPipeline(
      {
        elements: { step: { type: 'step' }, more: { type: 'below', limit: 20_000 } },
        links: ['step ! more ! step'],
        inputs: { in: 'step' },
        outputs: { out: 'step' },
      },
      { elements: [...elements, step] },
    );
    t.push('in', 0);
    expect(t.pull('out')).toHaveLength(20_000);
    expect(deepest).toBe(1);
    await t.stop();
    expect(t.events('warning')).toEqual([]);
  });

  it.each([
    ['goes round for ever', ['a ! b ! a']],
    ['doubles each time round', ['a ! b ! a', 'b ! a']],
  ])('names a cycle that %s', async (_, links) => {
    const description = { elements: { a: { type: 'add' }, b: { type: 'add' } }, links, inputs: { in: 'a' } };
    const t = await testPipeline(description, { elements });
    expect(() => t.push('in', 0)).toThrow('the cycle a -> b -> a never yields');
  });

  it('ends by itself when its sources do, after what is under way has arrived', async () => {
    const pipeline = await createPipeline(
      {
        elements: { n: { type: 'count', to: 3, every: '1s' }, slow: { type: 'wait', time: '1min' } },
        links: ['n ! slow'],
        outputs: { out: 'slow' },
      },
      { elements, virtualTime: true },
    );
    const items = pipeline.readable().toArray();
    await pipeline.run();
    expect(await items).toEqual([0, 1, 2]);
    expect(pipeline.clock.now()).toBe(63_000);
  });

  it('ends when every sink has seen the end, though a source goes on', async () => {
    const first = filterOf('first', (inputs) => ({ out: inputs.in.pipe(take(2)) }));
    const pipeline = await createPipeline(
      {
        elements: { n: { type: 'count', every: '1s' }, first: { type: 'first' } },
        links: ['n ! first'],
        outputs: { out: 'first' },
      },
      { elements: [...elements, first], virtualTime: true },
    );
    await pipeline.run();
    expect(pipeline.clock.now()).toBe(2000);
  });

  it('repeats a virtual run exactly for one seed, and differs for another', async () => {
    const dice = filterOf('dice', (inputs, _, { random }) => ({ out: inputs.in.pipe(map(random)) }));
    const roll = async (seed) => {
      const t = await testElement(dice, {}, { seed });
      t.push('in', ...Array(2000).fill(0));
      return t.pull('out');
    };
    const rolls = await roll(1);
    expect(await roll(1)).toEqual(rolls);
    expect((await roll(2))[0]).not.toBe(rolls[0]);
    expect(rolls.reduce((sum, each) => sum + each) / rolls.length).toBeCloseTo(0.5, 1);
  });
});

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

describe('a running element', () => {
  it('takes a new value for a changeable option, checked like the first', async () => {
    const t = await testElement(add, { amount: 1 });
    t.pipeline.set('element.amount', '5');
    t.push('in', 1);
    expect(t.pull('out')).toEqual([6]);
    expect(() => t.pipeline.set('element.amount', 1001)).toThrow('element.amount: too big');
    expect(() => t.pipeline.set('element.amuont', 2)).toThrow('Did you mean "amount"?');
  });

  it('is not re-entered by a command that answers its own event', async () => {
    const log = [];
    const t = await testElement(
      defineElement({
        name: 'fuse',
        description: 'Blows at every item',
        inputs: { in: numbers },
        events: { 'fuse.blown': 'It has blown' },
        commands: { mend: 'Mends it' },
        run(inputs, _, context) {
          context.consume(inputs.in, () => (context.emit('fuse.blown'), log.push('blown')));
          context.onCommand('mend', () => log.push('mended'));
        },
      }),
    );
    t.pipeline.events.subscribe(() => t.pipeline.command('mend'));
    t.push('in', 1);
    expect(log).toEqual(['blown', 'mended']);
  });

  it('has its drops counted by reason, and its repeated warnings summed up', async () => {
    const t = await testElement(
      filterOf('grumble', (inputs, _, context) => {
        context.consume(inputs.in, (n) => {
          context.drop(n % 2 ? 'odd' : 'even');
          context.warn('number', 'a number');
        });
        return { out: new Subject() };
      }),
    );
    t.push('in', 1, 2, 3, 4, 5);
    await t.advance(60_000);
    expect(t.drops()).toEqual({ odd: 3, even: 2 });
    expect(t.events('warning').map(({ time, count }) => [time, count])).toEqual([
      [0, 1],
      [10, 4],
    ]);
  });
});
