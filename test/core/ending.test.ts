import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import { startWith, Subject } from 'rxjs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { createPipeline, defineElement } from '../../src/index.js';
import { testElement, testPipeline } from '../../src/testing/index.js';
import { elements, numbers } from './elements.js';

const boom = () => {
  throw new Error('boom');
};

/** Passes its input on, and does what `setUp` adds. */
const probe = (setUp) =>
  defineElement({
    name: 'probe',
    description: 'A probe',
    inputs: { in: numbers },
    outputs: { out: numbers },
    run: async (inputs, _, context) => (await setUp(context, inputs.in), { out: inputs.in }),
  });

const threeThrough = (element, options = {}) =>
  createPipeline(
    { launch: 'count to=3 every=10ms ! probe ! app-sink' },
    { elements: [...elements, element], virtualTime: true, ...options },
  );

describe('draining', () => {
  it.each([true, false])('waits for real work in onDrain, with virtualTime %s', async (virtualTime) => {
    const log = [];
    const saver = probe((context) => {
      context.onDrain(() => sleep(30).then(() => log.push('saved')));
      context.onClose(() => void log.push('closed'));
    });
    const pipeline = await threeThrough(saver, { virtualTime });
    pipeline.events.subscribe(({ type }) => type === 'warning' && log.push(type));
    await pipeline.run();
    expect(log).toEqual(['saved', 'closed']);
  });

  const source = (log, onStart = () => undefined) =>
    defineElement({
      name: 'source',
      description: 'Notes its callbacks',
      outputs: { out: numbers },
      run(_inputs, _options, context) {
        context.onStart(() => (log.push('start'), onStart()));
        context.onDrain(() => void log.push('drain'));
        context.onClose(() => void log.push('close'));
        return { out: new Subject() };
      },
    });

  it('comes after the start, also if the stop is asked for at pipeline.ready', async () => {
    const log = [];
    const pipeline = await createPipeline({ launch: 'source ! app-sink' }, { elements: [source(log)] });
    pipeline.events.subscribe(() => void pipeline.stop());
    await pipeline.run();
    expect(log).toEqual(['start', 'drain', 'close']);
  });

  it('passes over a source that has failed and is closed', async () => {
    const log = [];
    const pipeline = await createPipeline({ launch: 'source ! app-sink' }, { elements: [source(log, boom)] });
    await expect(pipeline.run()).rejects.toThrow('boom');
    expect(log).toEqual(['start', 'close']);
  });
});

describe('starting', () => {
  it('is given up 5 s after an abort, and what the element opens later is closed', async () => {
    let [reached, goOn, closed] = [false, () => undefined, false];
    const slow = probe(async (context) => {
      reached = true;
      await new Promise((resolve) => (goOn = resolve));
      context.onClose(() => void (closed = true));
    });
    const controller = new AbortController();
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const pipeline = await threeThrough(slow, { signal: controller.signal });
    const warnings = [];
    pipeline.events.subscribe((event) => event.type === 'warning' && warnings.push(event));
    const running = pipeline.run();
    await vi.waitUntil(() => reached);
    controller.abort();
    await vi.advanceTimersByTimeAsync(5001);
    await running;
    expect(warnings).toMatchObject([{ element: 'probe', message: expect.stringContaining('starting') }]);
    goOn();
    await vi.advanceTimersByTimeAsync(1);
    expect(closed).toBe(true);
  });

  it('calls onStart before the first item, also after a restart', async () => {
    const log = [];
    const eager = defineElement({
      name: 'eager',
      description: 'Emits on subscription',
      inputs: { in: numbers },
      outputs: { out: numbers },
      run: (inputs) => ({ out: inputs.in.pipe(startWith(0)) }),
    });
    const fussy = probe((context, input) => {
      context.onStart(() => log.push('start'));
      context.consume(input, (n) => (n < 0 ? boom() : log.push(n)));
    });
    const t = await testPipeline(
      {
        elements: { a: { type: 'eager' }, b: { type: 'probe', onError: 'restart' } },
        links: ['a ! b'],
        inputs: { in: 'a' },
        outputs: { out: 'b' },
      },
      { elements: [eager, fussy] },
    );
    t.push('in', -1, 1);
    await t.stop();
    expect(log).toEqual(['start', 0, 'start', 1]);
  });

  it('refuses a duration that is not a number', async () => {
    await expect(threeThrough(probe(boom), { durationMs: '5s' })).rejects.toThrow('durationMs is a number');
  });
});

describe('an onClose that never settles', () => {
  function useFakeTime() {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
    onTestFinished(() => void vi.useRealTimers());
  }

  it('holds up a stop for 5 s, and the elements after it are still closed', async () => {
    useFakeTime();
    const closing = [];
    const stuck = probe((context) =>
      context.onClose(() => {
        closing.push(context.id);
        return context.id === 'a' ? new Promise(() => undefined) : undefined;
      }),
    );
    const launch = 'count every=1h ! probe name=a ! probe name=b ! app-sink';
    const t = await testPipeline({ launch }, { elements: [...elements, stuck] });
    const stopped = t.stop();
    await vi.waitUntil(() => closing.length > 0, { interval: 1 });
    await vi.advanceTimersByTimeAsync(4000);
    expect(closing).toEqual(['a']);
    await vi.advanceTimersByTimeAsync(1001);
    await stopped;
    expect(closing).toEqual(['a', 'b']);
    expect(t.events('warning')).toMatchObject([{ element: 'a', code: 'close-timeout' }]);
    expect(t.pipeline.status).toBe('stopped');
  });

  it('holds up a restart for 5 s, after which what has waited is delivered', async () => {
    useFakeTime();
    const seen = [];
    const stuck = probe((context, input) => {
      context.consume(input, (n) => (n < 0 ? boom() : seen.push(n)));
      context.onClose(() => new Promise(() => undefined));
    });
    const t = await testPipeline(
      { elements: { a: { type: 'probe', onError: 'restart' } }, inputs: { in: 'a' }, outputs: { out: 'a' } },
      { elements: [stuck] },
    );
    t.push('in', -1, 1);
    await vi.advanceTimersByTimeAsync(4999);
    expect(seen).toEqual([]);
    await vi.advanceTimersByTimeAsync(2);
    expect(seen).toEqual([1]);
  });
});

describe('an async callback that rejects', () => {
  const reject = async () => boom();
  it.each(
    Object.entries({
      consume: (context, input) => context.consume(input, reject),
      onStart: (context) => context.onStart(reject),
      after: (context) => context.clock.after(5, reject),
      every: (context) => context.clock.every(5, reject),
    }),
  )('in %s ends the run with the element’s name', async (_, setUp) => {
    const pipeline = await threeThrough(probe(setUp));
    await expect(pipeline.run()).rejects.toThrow('element "probe" (probe): boom');
  });
});

describe('an element with its own copies of rtpipe and RxJS', () => {
  it('is blamed for what it throws in its own subscriber', async () => {
    const require = createRequire(import.meta.url);
    const { timeoutProvider } = require('rxjs/internal/scheduler/timeoutProvider');
    const ours = timeoutProvider.delegate;
    onTestFinished(() => void (timeoutProvider.delegate = ours));
    // As in a package's own RxJS, the hook is that of a copy of the runtime in which nothing is running.
    timeoutProvider.delegate = undefined;
    await import('../../src/core/runtime/rxjs-errors.js?copy').then((copy) =>
      copy.catchSubscriberErrors(() => false),
    );
    expect(timeoutProvider.delegate).not.toBe(ours);
    const t = await testElement(probe((_, input) => input.subscribe(boom)));
    expect(() => t.push('in', 1)).toThrow('element "element" (probe): boom');
  });
});

describe('a chain of 5,000 elements', () => {
  it('carries items in order and ends, without overflowing the stack', async () => {
    const ids = Array.from({ length: 5000 }, (_, index) => `a${index}`);
    const t = await testPipeline(
      {
        elements: Object.fromEntries(ids.map((id) => [id, { type: 'add' }])),
        links: [ids.join(' ! ')],
        inputs: { in: 'a0' },
        outputs: { out: 'a4999' },
      },
      { elements, set: { 'a0.amount': 2 } },
    );
    t.push('in', 0, 1, 2);
    expect(t.pull('out')).toEqual([5001, 5002, 5003]);
    await t.stop();
    expect(t.events('warning')).toEqual([]);
  });
});

describe('the streams of a pipeline', () => {
  it('end one by one, each with its own branch', async () => {
    const launch = 'count to=2 ! app-sink name=short  count every=1h ! app-sink name=long';
    const pipeline = await createPipeline({ launch }, { elements });
    await pipeline.start();
    expect(await pipeline.readable('short').toArray()).toEqual([0, 1]);
    expect(pipeline.status).toBe('running');
    await pipeline.stop();
  });

  it('never end cleanly after a failure, whenever they are opened', async () => {
    const pipeline = await threeThrough(probe((context) => context.clock.after(15, boom)));
    await expect(pipeline.run()).rejects.toThrow('boom');
    await expect(pipeline.readable().toArray()).rejects.toThrow('boom');
  });

  it('do not throw a failure at the process when nobody listens for errors', async () => {
    const pipeline = await createPipeline(
      { launch: 'app-source ! probe ! app-sink' },
      { elements: [probe((context, input) => context.consume(input, boom))] },
    );
    const writable = pipeline.writable();
    writable.write(1);
    await expect(pipeline.run()).rejects.toThrow('boom');
    await new Promise((resolve) => writable.once('close', resolve));
    expect(writable.errored.message).toContain('boom');
  });
});
