// Changes that come while the runtime is in the middle of something else.
import { Subject } from 'rxjs';
import { expect, it } from 'vitest';
import { defineBin, defineElement } from '../../src/index.js';
import { filterOf, numbers } from './elements.js';
import { rig } from './rig.js';

it.each([false, true])(
  'passes on the last item of an element that ends in mid-emission as it is replaced (batch: %s)',
  async (asBatch) => {
    const last = asBatch ? [7, 8] : [7];
    const quitter = filterOf('quitter', (_, __, context) => {
      const out = new Subject<number>();
      const emit = () => last.forEach((n) => out.next(n));
      context.onBackpressure(() => out.complete());
      context.onDrain(async () => {
        await undefined;
        context.batch(emit);
      });
      return { out };
    });
    const full = filterOf('full', (inputs, _, context) => {
      context.consume(inputs.in, () => context.backpressure(true));
      return { out: new Subject() };
    });
    const line = (type) => ({ launch: `count every=1s ! ${type} name=middle ! full ! keep` });
    const t = await rig(line('quitter'), [quitter, full]);
    await t.pipeline.add('child', 'keep', { inputs: { in: 'middle' } });
    const reloaded = t.pipeline.reload(line('add'));
    await t.advance(100);
    await reloaded;
    expect(t.kept['child/keep']).toEqual(last);
  },
);

it.each(['restart', 'retry'])('keeps an end of input that waits in an endless loop (%s)', async (onError) => {
  const input = new Subject<number>();
  const given = defineElement({
    name: 'given',
    description: 'Emits `input`',
    outputs: { out: numbers },
    run: () => ({ out: input }),
  });
  const flood = filterOf('flood', (inputs, _, context) => {
    const out = new Subject<number>();
    context.consume(inputs.in, () => {
      // One more than a mailbox holds, and all come back to it.
      for (let n = 0; n <= 1_000_000; n++) out.next(n);
      input.complete();
    });
    return { out };
  });
  const loop = defineBin({
    name: 'loop',
    description: 'An element that feeds itself',
    describe: () => ({ elements: { a: { type: 'flood' } }, links: ['a ! a'], inputs: { in: 'a' } }),
  });
  const t = await rig({ launch: `given ! loop onError=${onError}` }, [given, flood, loop]);
  input.next(0);
  await t.advance(2000);
  expect([t.pipeline.status, t.events('warning')]).toEqual(['stopped', []]);
});
