// Pacing accuracy on the real clock: the worst second at each rate, with a source a fifth above it.
// Usage: tsx bench/pacing.ts [SECONDS]
import { createPipeline } from '../src/index.js';
import type { Datagram } from '../src/media/packets.js';

const BURST_MS = 5;
/** Left out, since the queue takes a moment to fill. */
const WARM_UP_MS = 500;

interface Departure {
  readonly timeMs: number;
  /** With all before it. */
  readonly totalBits: number;
}

async function record(bitsPerSecond: number, seconds: number): Promise<Departure[]> {
  const pipeline = await createPipeline(
    {
      elements: {
        source: { type: 'test-source', rate: 1.2 * bitsPerSecond, duration: `${seconds}s` },
        pace: { type: 'rate-limiter', rate: bitsPerSecond, burst: `${BURST_MS}ms` },
        sink: { type: 'app-sink' },
      },
      links: ['source ! pace ! sink'],
    },
    { seed: 1 },
  );
  const departures: Departure[] = [];
  let totalBits = 0;
  pipeline.tap('pace.out').items.subscribe((packet) => {
    totalBits += 8 * (packet as Datagram).data.length;
    departures.push({ timeMs: performance.now(), totalBits });
  });
  pipeline.readable('sink').resume();
  await pipeline.run();
  const startMs = departures[0].timeMs;
  return departures.filter(
    ({ timeMs }) => timeMs > startMs + WARM_UP_MS && timeMs < startMs + seconds * 1000,
  );
}

/** The fewest bits in a second that starts just after a packet, and the most in one that starts with one. */
function extremes(departures: readonly Departure[]): number[] {
  let [least, most, last] = [Infinity, 0, 0];
  for (let first = 1; departures[first].timeMs + 1000 < departures[departures.length - 1].timeMs; first++) {
    while (departures[last + 1].timeMs < departures[first].timeMs + 1000) last++;
    least = Math.min(least, departures[last].totalBits - departures[first].totalBits);
    most = Math.max(most, departures[last].totalBits - departures[first - 1].totalBits);
  }
  return [least, most];
}

const seconds = Number(process.argv[2] ?? 10);
if (!(seconds >= 2)) throw new Error('Give the seconds for each rate, at least 2');
console.log(`Error of the lowest and highest second, and overall. The burst allowance is ${BURST_MS / 10}%.`);
for (const megabits of [1, 10, 100]) {
  const rate = megabits * 1e6;
  const departures = await record(rate, seconds);
  const [first, last] = [departures[0], departures[departures.length - 1]];
  const overall = ((last.totalBits - first.totalBits) * 1000) / (last.timeMs - first.timeMs);
  const errors = [...extremes(departures), overall].map((bits) => `${(100 * (bits / rate - 1)).toFixed(2)}%`);
  console.log([`${megabits} Mbit/s`, ...errors].map((cell) => cell.padStart(11)).join(''));
}
