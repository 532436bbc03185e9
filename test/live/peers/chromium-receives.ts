// `rtp-sender` sends audio and video to Chromium over a path that loses, delays and reorders packets.
// chromium.test.ts runs this in a network namespace, and judges the figures that it prints.
import { createPipeline } from '../../../src/index.js';
import { isRtcp, makeOffer, parseRtp, readAnswer } from '../../../src/wire/index.js';
import { poll } from './support.js';
import { openChromium, openTransport } from './webrtc.js';

/** Of audio, at 50 a second: the call outlasts the RTCP timeout. */
const PACKETS = 850;

const { browser, page } = await openChromium(process.argv[2]);
const transport = await openTransport();
const pipeline = await createPipeline(
  {
    elements: {
      audio: { type: 'test-source', media: 'audio', ssrc: 1, sequence: 65_300, payloadType: 111 },
      video: { type: 'test-source', ssrc: 0xf000_0002, sequence: 65_000, payloadType: 96, rate: '300kbit/s' },
      // Chromium corrects a loss in its next report, which a busy machine can hold up.
      tx: { type: 'rtp-sender', 'ccfb.reorderWindow': '5s' },
      path: { type: 'link', delay: '20ms', jitter: '30ms', loss: '2%', reorder: '2%' },
    },
    links: ['audio ! tx ! path', 'video ! tx', 'path.sent ! tx.sent'],
    inputs: { feedback: 'tx.feedback' },
    outputs: { out: 'path' },
  },
  { seed: 1 },
);

/** What really became of each packet, and what we made of Chromium's feedback, by SSRC and number. */
const packets = new Map();
const keyOf = (ssrc, sequence) => `${ssrc} ${sequence & 0xffff}`;
const trips = [];
const rtcpTypes = new Set();
pipeline.events.subscribe((event) => event.type === 'breaker.tripped' && trips.push(event.message));
pipeline
  .tap('tx.rtcp')
  .items.subscribe((item: any) => item.packets.forEach(({ type }) => rtcpTypes.add(type)));
pipeline.tap('path.sent').items.subscribe(({ kind, ssrc, sequence, timeMs }: any) => {
  if (kind === 'rtp') packets.set(keyOf(ssrc, sequence), { ssrc, sentMs: timeMs, results: [] });
});
pipeline.tap('tx.results').items.subscribe(({ stream, sequence, received, delayMs }: any) => {
  packets.get(keyOf(stream.ssrc, sequence)).results.push({ received, delayMs });
});
pipeline.readable().on('data', ({ data }) => {
  void transport.send(data);
  if (isRtcp(data)) return;
  const { ssrc, sequence } = parseRtp(data);
  const packet = packets.get(keyOf(ssrc, sequence));
  packet.trueDelayMs = pipeline.clock.now() - packet.sentMs;
});

const offer = makeOffer(
  transport.draft([
    {
      kind: 'audio',
      payloadType: 111,
      attributes: ['sendonly', 'rtpmap:111 opus/48000/2', 'ssrc:1 cname:test'],
    },
    {
      kind: 'video',
      payloadType: 96,
      attributes: ['sendonly', 'rtpmap:96 VP8/90000', `ssrc:${0xf000_0002} cname:test`],
    },
  ]),
);
const answer = await page.evaluate(async (sdp) => {
  await globalThis.connection.setRemoteDescription({ type: 'offer', sdp });
  await globalThis.connection.setLocalDescription();
  return globalThis.connection.localDescription.sdp;
}, offer);
const feedback = pipeline.writable();
await transport.connect(answer, (data) => feedback.writable && feedback.write(data));
await page.waitForFunction(() => globalThis.connection.connectionState === 'connected', null, {
  polling: 100,
  timeout: 0,
});
await pipeline.start();

const audio = () => [...packets.values()].filter(({ ssrc }) => ssrc === 1);
await poll(audio, ({ length }) => length > PACKETS);
// Nobody can report on a loss before a stream's first arrival.
const judged = [...packets.values()].slice(50);
await poll(
  () => judged.filter(({ results }) => results.length === 0),
  ({ length }) => length === 0,
);
await pipeline.stop();
await browser.close();
const figures = { agreed: readAnswer(answer, offer), packets: judged, trips, rtcpTypes: [...rtcpTypes] };
process.stdout.write(JSON.stringify(figures), () => process.exit());
