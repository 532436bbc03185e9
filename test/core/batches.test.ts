import fc from 'fast-check';
import { Subject } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { defineElement } from '../../src/index.js';
import { testPipeline } from '../../src/testing/index.js';
import { numbers } from './elements.js';
import { range } from './rig.js';

/** `source` emits what is sent as one batch. A `step` logs each number, and sends multiples of `aside` aside. */
async function rig(elements, links, { takesBatches = true, outputs = {} } = {}) {
  const log = [];
  let send;
  const source = defineElement({
    name: 'source',
    description: 'Emits batches',
    outputs: { out: numbers },
    run(_inputs, _options, { batch }) {
      const out = new Subject<number>();
      send = (items) => batch(() => items.forEach((n) => out.next(n)));
      return { out };
    },
  });
  const stepOf = (name, takesBatches) =>
    defineElement({
      name,
      description: 'Logs, and passes on',
      inputs: { in: numbers },
      outputs: { out: { format: numbers, optional: true }, aside: { format: numbers, optional: true } },
      options: z.object({
        aside: z.int().optional(),
        failsAt: z.int().optional(),
        endsAt: z.int().optional(),
      }),
      takesBatches,
      run(inputs, options, { id, consume }) {
        const [out, aside] = [new Subject<number>(), new Subject<number>()];
        consume(inputs.in, (n) => {
          log.push([id, n]);
          if (n === options.failsAt) throw new Error('it broke');
          if (n === options.endsAt) out.complete();
          (n % options.aside === 0 ? aside : out).next(n);
        });
        return { out, aside };
      },
    });
  const observer = defineElement({
    name: 'observer',
    description: 'Logs each number with a + if more follow',
    inputs: { in: numbers },
    outputs: { out: { format: numbers, optional: true, independent: true } },
    takesBatches,
    run(inputs, _options, { id, consume, hasMoreInBatch }) {
      consume(inputs.in, (n) => log.push([id, `${n}${hasMoreInBatch() ? '+' : ''}`]));
      return { out: new Subject<number>() };
    },
  });
  const t = await testPipeline(
    { elements: { source: { type: 'source' }, ...elements }, links, outputs },
    { elements: [source, observer, stepOf('step', takesBatches), stepOf('plain', false)] },
  );
  const seenBy = (id) => log.filter(([each]) => each === id).map(([, n]) => n);
  return {
    ...t,
    send: (items) => send(items),
    seenBy,
    order: () => log.map((entry) => entry.join('')).join(' '),
  };
}

const step = { type: 'step' };

describe('a batch', () => {
  it('goes through one element before the next, and is counted item by item', async () => {
    const t = await rig({ a: step, b: step, c: step }, ['source ! a ! b', 'a ! c']);
    t.send([1, 2]);
    expect(t.order()).toBe('a1 a2 b1 b2 c1 c2');
    expect(t.pipeline.stats().find(({ id }) => id === 'c').inputs.in).toEqual({ items: 2, bytes: 16 });
  });

  it('is not gathered by an element that has not asked for that', async () => {
    const t = await rig({ a: { type: 'plain' }, b: step, c: step }, ['source ! a ! b ! c']);
    t.send([1, 2]);
    expect(t.order()).toBe('a1 b1 c1 a2 b2 c2');
  });

  it('keeps its order where branches meet again, also when a child has just joined them', async () => {
    const t = await rig({ a: step, b: step }, ['source ! a', 'source ! b']);
    t.send([1, 2]);
    const child = { elements: { m: step }, inputs: { in: 'm' } };
    await t.pipeline.add('late', child, { inputs: { in: ['a.out', 'b.out'] } });
    t.send([3, 4]);
    expect(t.seenBy('late/m')).toEqual([3, 3, 4, 4]);
  });

  it('is not broken up where branches meet only by an independent output', async () => {
    const t = await rig({ a: { type: 'observer' }, b: step }, ['source ! a ! b', 'source ! b']);
    t.send([1, 2, 3]);
    expect(t.order()).toBe('a1+ a2+ a3 b1 b2 b3');
  });

  it('promises more only to the element that is being handed it', async () => {
    const observed = async (elements, links, options) => {
      const t = await rig({ ...elements, o: { type: 'observer' } }, links, options);
      t.send(range(1, 7));
      return t.seenBy('o').join(' ');
    };
    expect(await observed({ a: { ...step, aside: 3 } }, ['source ! a ! o'])).toBe('1+ 2 4+ 5');
    expect(await observed({ a: { ...step, aside: 2 } }, ['source ! a ! o'])).toBe('1 3 5');
    expect(await observed({ a: { type: 'plain' } }, ['source ! a ! o'])).toBe('1 2 3 4 5 6');
    expect(await observed({}, ['source ! o'], { takesBatches: false })).toBe('1 2 3 4 5 6');
  });

  it('loses only the item that an element fails on, if the element restarts', async () => {
    const t = await rig({ a: { ...step, failsAt: 3, onError: 'restart' }, b: step }, ['source ! a ! b']);
    t.send(range(1, 7));
    await t.advance(1);
    expect(t.seenBy('b')).toEqual([1, 2, 4, 5, 6]);
  });

  it('passes on what came before a failure that ends the run, or before the end of an output', async () => {
    for (const options of [{ failsAt: 3 }, { endsAt: 3 }]) {
      const t = await rig({ a: { ...step, ...options }, b: step }, ['source ! a ! b']);
      t.send(range(1, 7));
      expect(t.seenBy('b')).toEqual([1, 2]);
    }
  });

  it('counts the rest as dropped when the child that takes it fails', async () => {
    const t = await rig({ a: step }, ['source ! a']);
    const child = { elements: { m: { ...step, failsAt: 3 } }, inputs: { in: 'm' } };
    await t.pipeline.add('late', child, { inputs: { in: 'a.out' }, onError: 'retry' });
    t.send(range(1, 7));
    const drops = t.pipeline.stats().map((each) => each.drops['child-down'] ?? 0);
    expect([t.seenBy('late/m'), drops.reduce((a, b) => a + b)]).toEqual([[1, 2, 3], 3]);
  });

  it('shows a tap every item', async () => {
    const t = await rig({ a: step, b: step }, ['source ! a ! b']);
    const tapped = t.watch('a.out');
    t.send([1, 2, 3]);
    expect([tapped, t.seenBy('b')]).toEqual([range(1, 4), range(1, 4)]);
  });

  it('gives each element of any graph without cycles what single items would, in the same order', async () => {
    const node = fc.record({
      type: fc.constantFrom('step', 'step', 'step', 'plain'),
      aside: fc.integer({ min: 2, max: 9 }),
      feeds: fc.array(fc.tuple(fc.nat(), fc.constantFrom('out', 'aside')), { minLength: 1, maxLength: 2 }),
    });
    const property = fc.asyncProperty(fc.array(node, { minLength: 2, maxLength: 7 }), async (nodes) => {
      const elements = Object.fromEntries(nodes.map(({ type, aside }, i) => [`n${i}`, { type, aside }]));
      const links = nodes.flatMap(({ feeds }, i) =>
        feeds.map(
          ([from, pad]) => `${from % (i + 1) === i ? 'source' : `n${from % (i + 1)}.${pad}`} ! n${i}`,
        ),
      );
      const [batched, single] = await Promise.all([0, 1].map(() => rig(elements, [...new Set(links)])));
      batched.send(range(1, 20));
      for (const n of range(1, 20)) single.send([n]);
      for (const id of Object.keys(elements)) expect(batched.seenBy(id), id).toEqual(single.seenBy(id));
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });
});
