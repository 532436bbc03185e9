// How true the arrival times in CCFB are while the receiver's event loop keeps being blocked.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { compactToMs } from '../../src/wire/ntp.js';
import { metricOffsetMs, isReceived } from '../../src/wire/rtcp/ccfb.js';
import { parseRtcp } from '../../src/wire/rtcp/compound.js';
import type { Ccfb } from '../../src/wire/rtcp/types.js';
import { encodeRtp } from '../../src/wire/rtp.js';
import { against, figure, median, printTable } from './figures.js';
import { loopback, runPipeline } from './pipeline.js';
import { freePort, stopAll } from './processes.js';
import type { Settings } from './settings.js';

const FORMAT_STEP_MS = 1000 / 1024;
/** On loopback a packet arrives during the call that sends it. A longer call does not say when. */
const LONGEST_SEND_MS = 0.25;

/** Reported arrival times by sequence number, counted from the first report. */
function readArrivals(reports: readonly Ccfb[]): Map<number, number> {
  const arrivals = new Map<number, number>();
  for (const { reportTimestamp, blocks } of reports) {
    const reportMs = compactToMs((reportTimestamp - reports[0].reportTimestamp) >>> 0);
    for (const { beginSequence, metrics } of blocks) {
      metrics.forEach((metric, index) => {
        const offsetMs = isReceived(metric) ? metricOffsetMs(metric) : undefined;
        if (offsetMs !== undefined) arrivals.set((beginSequence + index) & 0xffff, reportMs - offsetMs);
      });
    }
  }
  return arrivals;
}

/** Sends a packet every millisecond or so. Gives true arrival times by sequence number, and the feedback. */
async function exchange(port: number, seconds: number): Promise<[Map<number, number>, Ccfb[]]> {
  const [truth, reports] = [new Map<number, number>(), [] as Ccfb[]];
  const socket = createSocket('udp4', (data) => {
    reports.push(...(parseRtcp(data) ?? []).filter((packet) => packet.type === 'ccfb'));
  });
  socket.connect(port, '127.0.0.1');
  await once(socket, 'connect');
  const fields = { ssrc: 1, payloadType: 96, marker: true, payload: new Uint8Array(1188) };
  const startMs = performance.now();
  for (let sequence = 0; performance.now() - startMs < seconds * 1000 && sequence <= 0xffff; sequence++) {
    const data = encodeRtp({
      ...fields,
      sequence,
      timestamp: Math.round(90 * (performance.now() - startMs)),
    });
    const beforeMs = performance.now();
    socket.send(data);
    const afterMs = performance.now();
    if (afterMs - beforeMs <= LONGEST_SEND_MS) truth.set(sequence, (beforeMs + afterMs) / 2);
    await sleep(1);
  }
  await sleep(300);
  socket.close();
  return [truth, reports];
}

async function row(sockets: 'native' | 'dgram', seconds: number): Promise<string[]> {
  const port = freePort();
  const { ask } = await runPipeline('receiver', {
    sockets,
    probed: true,
    set: { listen: loopback(port), mux: 'true' },
  });
  await ask('keepBlocking');
  const [truth, reports] = await exchange(port, seconds);
  await stopAll();
  const reported = readArrivals(reports);
  const differences = [...truth]
    .map(([sequence, ms]) => (reported.get(sequence) ?? NaN) - ms)
    .filter(Number.isFinite);
  if (differences.length <= truth.size * 0.95)
    throw new Error(`only ${differences.length} of ${truth.size} were reported`);
  // CCFB promises no particular clock, so a constant offset is no error.
  const offsetMs = median(differences);
  const worstMs = differences.reduce((worst, ms) => Math.max(worst, Math.abs(ms - offsetMs)), 0);
  const beyondMs = Math.max(0, worstMs - FORMAT_STEP_MS);
  const target = sockets === 'native' ? { atMost: 1 } : undefined;
  return [sockets, figure(differences.length), figure(worstMs, 2), against(beyondMs, target)];
}

export async function arrivalTimes({ seconds = 3 }: Settings): Promise<void> {
  printTable(
    'Arrival times in CCFB, with the event loop blocked 20 ms at a time',
    ['sockets', 'packets', 'worst error ms', 'beyond the 1/1024 s step'],
    [await row('native', seconds), await row('dgram', seconds)],
  );
}
