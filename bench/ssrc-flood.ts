// Floods the built `sender` and `receiver` with new SSRCs, each past probation, beside one good stream.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { encodeRtp, parseRtp } from '../src/wire/rtp.js';
import { loopback, runPipeline } from './relay/pipeline.js';
import { freePort, stopAll } from './relay/processes.js';

const SSRCS = 100_000;
const SSRCS_PER_STEP = 50;
const STEP_MS = 20;
const GOOD_SSRC = 0xffff_ffff;

function packet(ssrc: number, sequence: number): Uint8Array {
  const payload = new Uint8Array(160);
  return encodeRtp({ ssrc, sequence, timestamp: 960 * sequence, payloadType: 96, marker: false, payload });
}

const [listen, far, to] = [freePort(), freePort(), freePort()];
const [good, flood, player] = [1, 2, 3].map(() => createSocket({ type: 'udp4', recvBufferSize: 2 ** 22 }));
let goodReceived = 0;
player.on('message', (data) => (goodReceived += parseRtp(data)?.ssrc === GOOD_SSRC ? 1 : 0));
await once(player.bind(to, '127.0.0.1'), 'listening');

const pipelines = {
  receiver: await runPipeline('receiver', { set: { listen: loopback(far), to: loopback(to) }, probed: true }),
  sender: await runPipeline('sender', { set: { listen: loopback(listen), to: loopback(far) }, probed: true }),
};

const steps = SSRCS / SSRCS_PER_STEP;
for (let step = 0; step < steps; step++) {
  good.send(packet(GOOD_SSRC, step), listen, '127.0.0.1');
  for (let ssrc = step * SSRCS_PER_STEP; ssrc < (step + 1) * SSRCS_PER_STEP; ssrc++) {
    for (const sequence of [0, 1, 2]) flood.send(packet(ssrc, sequence), listen, '127.0.0.1');
  }
  await sleep(STEP_MS);
}
await sleep(2000);

for (const [name, { ask, events }] of Object.entries(pipelines)) {
  const peakMegabytes = Math.round((await ask('peakResidentBytes')) / 1e6);
  const trips = events.filter(({ type }) => type === 'breaker.tripped').length;
  console.log(`${name}: ${peakMegabytes} MB resident at most, ${events.length} events, ${trips} trips`);
}
console.log(`The good stream: ${goodReceived} of ${steps} packets reached the player`);
for (const socket of [good, flood, player]) socket.close();
await stopAll();
