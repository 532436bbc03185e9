// The memory that `send` takes for each further far end. Usage: npm run bench:far-ends -- [--srtp]
import { setImmediate } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import type * as Testing from '../src/testing/index.js';
import { KEY } from './hardening/rig.js';

// As built: tsx gives every function a name of its own, which would add a third.
const built = new URL('../dist/testing.js', import.meta.url).href;
const { testPipeline } = (await import(built)) as typeof Testing;

const [FEW, MANY] = [5, 35];
/** Longer than any log of packets is kept. */
const RUN_MS = 9000;
const CAMERA = {
  elements: {
    source: { type: 'test-source', rate: '4.8Mbit/s', frameRate: 30 },
    out: { type: 'udp-sink', to: '127.0.0.1:5004' },
  },
  links: ['source ! out'],
};

/** The heap and buffers in use while `send` serves so many, once their own `receive` has gone. */
async function liveBytesWith(farEnds: number, key: string | undefined): Promise<number> {
  const to = Array.from({ length: farEnds }, (_, index) => `rtp://127.0.0.1:${6000 + 2 * index}`);
  const send = await testPipeline('send', {
    set: { source: 'rtp://127.0.0.1:5004', to, key },
    keepEvents: false,
  });
  const beside = { clock: send.clock, keepEvents: false };
  const others = await Promise.all(
    to.map((listen) => testPipeline('receive', { ...beside, set: { listen, key } })),
  );
  const camera = await testPipeline(CAMERA, beside);
  await send.advance(RUN_MS);
  const answered = send.pipeline.streams().filter(({ rttMs }) => rttMs !== undefined).length;
  if (answered < farEnds) throw new Error(`only ${answered} of ${farEnds} far ends gave feedback`);
  await Promise.all(others.splice(0).map((each) => each.stop()));
  await setImmediate();
  // Buffers are freed by the second collection.
  globalThis.gc?.();
  globalThis.gc?.();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  await Promise.all([camera.stop(), send.stop()]);
  return heapUsed + arrayBuffers;
}

const { values } = parseArgs({ options: { srtp: { type: 'boolean' } } });
const key = values.srtp ? KEY : undefined;
// The first run has the code compiled, which would otherwise count against the second.
await liveBytesWith(FEW, key);
const [few, many] = [await liveBytesWith(FEW, key), await liveBytesWith(MANY, key)];
console.log(`${FEW} far ends: ${(few / 1e6).toFixed(1)} MB. ${MANY}: ${(many / 1e6).toFixed(1)} MB.`);
console.log(`Each further far end: ${((many - few) / (MANY - FEW) / 1e3).toFixed(0)} kB (target: under 100)`);
