// The memory that `send` takes for each further far end. Usage: npm run bench:far-ends -- [--srtp]
import { setTimeout } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { getHeapCodeStatistics } from 'node:v8';
import type * as Testing from '../src/testing/index.js';
import { KEY } from './hardening/rig.js';

// As built: tsx gives every function a name of its own, which would add a third.
const built = new URL('../dist/testing.js', import.meta.url).href;
const { testPipeline } = (await import(built)) as typeof Testing;

/** Far enough apart that what V8 learns about the code adds little to each. */
const [FEW, MANY] = [20, 100];
/** Longer than any log of packets is kept. */
const RUN_MS = 9000;
const CAMERA = {
  elements: {
    source: { type: 'test-source', rate: '4.8Mbit/s', frameRate: 30 },
    out: { type: 'udp-sink', to: '127.0.0.1:5004' },
  },
  links: ['source ! out'],
};

interface Memory {
  readonly dataBytes: number;
  /** All far ends run the same code, but V8 compiles more of it in a run that does more work. */
  readonly codeBytes: number;
}

/** While V8 compiles a function in the background, it holds on to the pipeline that the function ran in. */
async function untilCollected(pipelines: readonly WeakRef<object>[]): Promise<void> {
  for (let tries = 0; pipelines.some((each) => each.deref()); tries++) {
    if (tries === 50) throw new Error('a pipeline that has stopped is still in memory');
    await setTimeout(100);
    globalThis.gc?.();
  }
}

/** The heap and buffers in use while `send` serves so many, once their own `receive` has gone. */
async function memoryWith(farEnds: number, key: string | undefined): Promise<Memory> {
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
  const stopped = others.map(({ pipeline }) => new WeakRef(pipeline.events));
  await Promise.all(others.splice(0).map((each) => each.stop()));
  await untilCollected(stopped);
  // Buffers are freed by the second collection.
  globalThis.gc?.();
  globalThis.gc?.();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  const code = getHeapCodeStatistics();
  const codeBytes = code.code_and_metadata_size + code.bytecode_and_metadata_size;
  await Promise.all([camera.stop(), send.stop()]);
  return { dataBytes: heapUsed + arrayBuffers - codeBytes, codeBytes };
}

const { values } = parseArgs({ options: { srtp: { type: 'boolean' } } });
const key = values.srtp ? KEY : undefined;
// The first run loads what every later one finds ready.
await memoryWith(FEW, key);
const [few, many] = [await memoryWith(FEW, key), await memoryWith(MANY, key)];
const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;
for (const [count, { dataBytes, codeBytes }] of [
  [FEW, few],
  [MANY, many],
] as const)
  console.log(
    `${count} far ends: ${megabytes(dataBytes)} of data, and ${megabytes(codeBytes)} of compiled code`,
  );
const eachBytes = (many.dataBytes - few.dataBytes) / (MANY - FEW);
console.log(`Each further far end: ${(eachBytes / 1e3).toFixed(0)} kB of data (target: under 100)`);
