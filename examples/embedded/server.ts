// An HTTP server that plays a tone as RTP to a loopback port, with pacing, feedback and circuit breakers.
//   npx tsx server.ts 8080
//   curl -X POST 'http://127.0.0.1:8080/play?port=6004&seconds=5'
import { randomInt } from 'node:crypto';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pipeline as pipe } from 'node:stream/promises';
import { createPipeline, type Description } from 'rtpipe';
import { encodeRtp } from 'rtpipe/wire';

const description: Description = {
  params: { to: {} },
  // The tone is made as fast as it is asked for. The limiter's backpressure is what keeps it to real time.
  elements: {
    rtp: { type: 'rtp-sender', rate: '68.8kbit/s' },
    out: { type: 'udp-sink', to: '${to}', mux: false },
  },
  links: ['rtp ! out', 'out.sent ! rtp.sent', 'out.received ! rtp.feedback'],
  inputs: { media: 'rtp' },
};

/** A square wave in G.711, 20 ms a packet. */
function* tone(seconds: number): Generator<Uint8Array> {
  const ssrc = randomInt(2 ** 32);
  const payload = Uint8Array.from({ length: 160 }, (_, index) => (index % 16 < 8 ? 0xb0 : 0x30));
  for (let sequence = 0; sequence < 50 * seconds; sequence++) {
    yield encodeRtp({ ssrc, sequence, timestamp: 160 * sequence, payloadType: 0, marker: false, payload });
  }
}

async function play(query: URLSearchParams, signal: AbortSignal): Promise<object> {
  const pipeline = await createPipeline(description, {
    set: { to: `127.0.0.1:${Number(query.get('port'))}` },
    signal,
  });
  pipeline.events.subscribe((event) => event.type === 'breaker.tripped' && void pipeline.stop());
  await Promise.all([
    pipeline.run(),
    pipe(tone(Number(query.get('seconds') ?? 5)), pipeline.writable('media')),
  ]);
  return pipeline.streams();
}

const server = createServer((request, response) => {
  const hungUp = new AbortController();
  response.once('close', () => hungUp.abort());
  if (request.method !== 'POST') return void response.writeHead(405).end();
  play(new URL(request.url ?? '', 'http://localhost').searchParams, hungUp.signal).then(
    (streams) => response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(streams)),
    (error: Error) => response.writeHead(400, { 'content-type': 'text/plain' }).end(error.message),
  );
});
server.listen(Number(process.argv[2] ?? 8080), '127.0.0.1', () => {
  console.log(`listening on port ${(server.address() as AddressInfo).port}`);
});
