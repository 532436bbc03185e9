// CPU and memory of reports and feedback at both ends, on the virtual clock, as the streams multiply.
// Run: node --expose-gc --import tsx bench/feedback.ts
import { asRtp, makeDatagram } from '../src/media/packets.js';
import { makeStream } from '../src/media/standalone-stream.js';
import { testPipeline } from '../src/testing/index.js';
import { encodeRtp, parseRtp } from '../src/wire/rtp.js';

const PACKETS_PER_MS = 20;
const WARM_UP_MS = 8000;
const MEASURE_MS = 10_000;

const description = {
  elements: {
    sr: { type: 'sender-reports' },
    rr: { type: 'receiver-reports' },
    generator: { type: 'ccfb-generator' },
    reader: { type: 'ccfb-reader' },
  },
  links: [
    'sr ! reader.sent',
    'sr ! rr',
    'sr ! generator ! rr.feedback',
    'sr.rtcp ! rr.rtcp',
    'rr ! reader.rtcp',
  ],
  inputs: { in: 'sr' },
};

function liveBytes(): number {
  if (!globalThis.gc) throw new Error('Run this with node --expose-gc');
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

async function measure(streamCount: number, packetsPerMs: number): Promise<Record<string, number>> {
  const t = await testPipeline(description, { seed: 1 });
  const streams = Array.from({ length: streamCount }, (_, ssrc) => makeStream({ ssrc, clockRate: 48_000 }));
  const data = encodeRtp({
    ssrc: 0,
    sequence: 0,
    timestamp: 0,
    payloadType: 96,
    marker: false,
    payload: new Uint8Array(160),
  });
  const header = parseRtp(data);
  if (!header) throw new Error('The sample packet does not parse');
  let count = 0;
  const run = async (durationMs: number): Promise<void> => {
    for (let ms = 0; ms < durationMs; ms += 5) {
      const timeMs = t.clock.now();
      for (let i = 0; i < 5 * packetsPerMs; i++, count++) {
        const stream = streams[count % streamCount];
        const sequence = Math.floor(count / streamCount) & 0xffff;
        const fields = { ...header, ssrc: stream.ssrc, sequence, timestamp: timeMs * 48 };
        t.push('in', asRtp(makeDatagram(data, timeMs), fields, stream));
      }
      await t.advance(5);
    }
  };

  const bytesBefore = liveBytes();
  await run(WARM_UP_MS);
  const cpuBefore = process.cpuUsage();
  await run(MEASURE_MS);
  const { user, system } = process.cpuUsage(cpuBefore);
  const bytes = liveBytes() - bytesBefore;
  await t.stop();
  return {
    streams: streamCount,
    'packets/s': packetsPerMs * 1000,
    'µs/packet': Number(((user + system) / (MEASURE_MS * packetsPerMs)).toFixed(2)),
    'kB/stream': Number((bytes / streamCount / 1000).toFixed(1)),
  };
}

// The second has the rate of 20 ms audio in each stream; the others share one total rate.
const cases = [
  [10, PACKETS_PER_MS],
  [1000, 50],
  [1000, PACKETS_PER_MS],
  [10_000, PACKETS_PER_MS],
];
const rows = [];
for (const [streamCount, packetsPerMs] of cases) rows.push(await measure(streamCount, packetsPerMs));
console.table(rows);
