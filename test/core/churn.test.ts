import { setImmediate as nextTurn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, it } from 'vitest';
import { churn } from '../../bench/churn/run.js';
import { defineElement, PerStream, rtp } from '../../src/index.js';
import { SampleWindow } from '../../src/inspector/rates.js';
import { View } from '../../src/inspector/view.js';
import { testPipeline } from '../../src/testing/index.js';

const SOURCE = { launch: 'test-source ! rtp-parser name=parse ! discard-sink' };

it('a far end that stays gets every packet while others come and go', async () => {
  const { sent, received, starved, elements, troubles } = await churn({ farEnds: 10, joins: 40 });
  expect(sent).toBeGreaterThan(200);
  expect([received, starved, elements[0], troubles]).toEqual([sent, 0, elements[1], []]);
});

it('nothing of a child that has gone is kept, though its stream goes on', async () => {
  const held = [];
  const holder = defineElement({
    ...{ name: 'holder', description: 'Keeps state for each stream', inputs: { in: rtp } },
    run(inputs, _, context) {
      const states = new PerStream(() => ({}));
      context.consume(inputs.in, ({ stream }) => states.of(stream));
      context.clock.every(1000, () => states.size);
      held.push(new WeakRef(states), new WeakRef(context));
    },
  });
  const t = await testPipeline(SOURCE, { elements: [holder] });
  for (let count = 0; count < 5; count++) {
    await t.pipeline.add('child', 'holder', { inputs: { in: 'parse' } });
    await t.advance(100);
    await t.pipeline.remove('child');
  }
  await nextTurn();
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  expect(held.map((each) => each.deref())).toEqual(Array(10).fill(undefined));
});

it("the inspector's rates stay with their links while the graph changes", async () => {
  const t = await testPipeline(SOURCE);
  const [view, meter] = [new View(t.pipeline), new SampleWindow()];
  const add = (id, rate) => t.pipeline.add(id, { launch: `test-source rate=${rate} ! discard-sink` });
  await add('fast', '8Mbit/s');
  await add('slow', '100kbit/s');
  await t.advance(5000);
  meter.add(view.sample(), view.graph());
  await t.pipeline.remove('fast');
  await add('new', '400kbit/s');
  await t.advance(2000);
  const { links } = meter.add(view.sample(), view.graph());
  const shown = view
    .graph()
    .links.map(({ from }, index) => [from.element, Math.round(links[index].bitsPerSecond / 1e5)]);
  expect(shown.slice(2)).toEqual([
    ['slow/test-source', 1],
    ['new/test-source', 4],
  ]);
});
