import { map, Subject, take, tap } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { createPipeline, defineElement } from '../../src/index.js';
import { testElement, testPipeline } from '../../src/testing/index.js';
import { add, elements, filterOf, numbers } from './elements.js';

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

describe('a running element', () => {
  it('takes a new value for a changeable option, checked like the first', async () => {
    const t = await testElement(add, { amount: 1 });
    t.pipeline.set('element.amount', '5');
    t.push('in', 1);
    expect(t.pull('out')).toEqual([6]);
    expect(() => t.pipeline.set('element.amount', 1001)).toThrow('element.amount: too big');
    expect(() => t.pipeline.set('element.amuont', 2)).toThrow('Did you mean "amount"?');
  });

  it('keeps its options when those of an element that was described alike are set', async () => {
    const alike = { type: 'add', amount: 1 };
    const description = {
      elements: { a: alike, b: alike },
      links: ['a ! b'],
      inputs: { in: 'a' },
      outputs: { out: 'b' },
    };
    const t = await testPipeline(description, { elements });
    t.pipeline.set('a.amount', 5);
    t.push('in', 1);
    expect(t.pull('out')).toEqual([7]);
    const shown = t.pipeline.graph().elements.filter(({ type }) => type === 'add');
    expect(shown.map(({ options }) => options.amount)).toEqual([5, 1]);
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
