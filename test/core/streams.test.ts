import { Readable, Writable } from 'node:stream';
import { pipeline as pipe } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { map } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { createPipeline, defineElement } from '../../src/index.js';
import { elements, numbers } from './elements.js';

const adder = { elements: { a: { type: 'add' } }, inputs: { in: 'a' }, outputs: { out: 'a' } };
const dropsOf = (pipeline) => Object.assign({}, ...pipeline.stats().map(({ drops }) => drops));

describe('a pipeline as a stream', () => {
  it('is a Duplex in stream.pipeline, and a slow reader pauses the writer without losing anything', async () => {
    const pipeline = await createPipeline(adder, { elements });
    let [written, read, furthestAhead] = [0, 0, 0];
    function* source() {
      while (written < 5000) yield written++;
    }
    const slow = new Writable({
      objectMode: true,
      write(item, _, done) {
        expect(item).toBe(++read);
        furthestAhead = Math.max(furthestAhead, written - read);
        setImmediate(done);
      },
    });
    await Promise.all([pipe(Readable.from(source()), pipeline.duplex(), slow), pipeline.run()]);
    expect(read).toBe(5000);
    expect(furthestAhead).toBeLessThan(700);
    expect(dropsOf(pipeline)).toEqual({});
  });

  it('takes and gives Buffers where the pads carry datagrams, in for await', async () => {
    const pipeline = await createPipeline({ launch: 'app-source ! rate-limiter ! app-sink' });
    await pipeline.start();
    pipeline.writable().write(Buffer.from('one'));
    pipeline.writable().write('not bytes');
    pipeline.writable().end(Buffer.from('two'));
    const texts = [];
    for await (const bytes of pipeline.readable(undefined, { bytes: true })) texts.push(bytes.toString());
    expect(texts).toEqual(['one', 'two']);
    expect(dropsOf(pipeline)).toEqual({ 'not-accepted': 1 });
  });

  it('meets a live source with a bounded queue and counted drops', async () => {
    const pipeline = await createPipeline({ launch: 'count to=100 ! app-sink maxQueued=10' }, { elements });
    await pipeline.run();
    expect(await pipeline.readable().toArray()).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
    expect(dropsOf(pipeline)).toEqual({ 'queue-full': 90 });
  });

  it('makes virtual time wait for the reader', async () => {
    const launch = 'count to=500 every=1ms ! app-sink maxQueued=10';
    const pipeline = await createPipeline({ launch }, { elements, virtualTime: true });
    await pipeline.start();
    const items = [];
    for await (const item of pipeline.readable()) await nextTurn(items.push(item));
    expect(items).toHaveLength(500);
  });

  it('ends with the input in use, though another outer input was never asked for', async () => {
    const pipeline = await createPipeline({ ...adder, inputs: { in: 'a', spare: 'a' } }, { elements });
    const [items] = await Promise.all([
      pipeline.readable().toArray(),
      pipe(Readable.from([1]), pipeline.writable()),
      pipeline.run(),
    ]);
    expect(items).toEqual([2]);
  });

  it('passes an element’s failure to the streams', async () => {
    const bad = defineElement({
      name: 'bad',
      description: 'Throws',
      inputs: { in: numbers },
      outputs: { out: numbers },
      run: (inputs) => ({ out: inputs.in.pipe(map((n) => JSON.parse(`{${n}`))) }),
    });
    const pipeline = await createPipeline(
      { ...adder, elements: { a: { type: 'bad' } } },
      { elements: [bad] },
    );
    await pipeline.start();
    const reading = pipeline.readable().toArray();
    pipeline
      .writable()
      .on('error', () => undefined)
      .write(1);
    await expect(reading).rejects.toThrow('element "a" (bad)');
  });

  it('tells a writer that is still going when the pipeline has stopped', async () => {
    const pipeline = await createPipeline(adder, { elements });
    await pipeline.start();
    const writing = pipe(new Readable({ objectMode: true, read() {} }), pipeline.writable());
    await pipeline.stop();
    await expect(writing).rejects.toThrow('Premature close');
  });

  it('suggests the right name for a pad', async () => {
    const pipeline = await createPipeline(adder, { elements });
    expect(() => pipeline.readable('otu')).toThrow('Did you mean "out"?');
  });
});
