// `send` and `receive` on the virtual clock, around the benchmark's path, with sources that are lists of packets.
import { Path } from '../../bench/viewer/path.js';
import { virtualWorld } from '../../bench/viewer/world.js';
import { FrameReader } from '../../src/algorithms.js';
import { testPipeline } from '../../src/testing/index.js';
import { encodeRtp, isRtcp, parseRtcp, parseRtp } from '../../src/wire/index.js';
import { h264 } from '../codecs/payloads.js';

const url = (port) => `rtp://127.0.0.1:${port}`;

/** H.264 at 20 frames a second. `pattern` repeats after each keyframe: P is referred to, and b is not. */
export function video({
  kbits = 600,
  seconds = 10,
  fromMs = 0,
  group = 20,
  pattern = 'P',
  ssrc = 1,
  sequence = 65_000,
  timestamp = 2 ** 32 - 90_000,
  payloadType = 96,
  sets = 'each',
} = {}) {
  const packets = [];
  for (let index = 0; index < 20 * seconds; index++) {
    const inGroup = index % group;
    const kind = inGroup === 0 ? 'idr' : pattern[(inGroup - 1) % pattern.length] === 'P' ? 'p' : 'b';
    const parts = Math.ceil((kbits * 125) / 20 / 1200) * (kind === 'idr' ? 2 : 1);
    const bytes = Math.round(((kbits * 125) / 20 / parts) * (kind === 'idr' ? 2 : 1));
    const hasSets = kind === 'idr' && (sets === 'each' || (sets === 'once' && index === 0));
    const payloads = hasSets ? [Buffer.from([...h264.sps, ssrc]), Buffer.from(h264.pps)] : [];
    for (let part = 0; part < parts; part++) {
      // A slice in each packet, which says whose it is.
      const payload = Buffer.alloc(bytes, 0x55);
      payload.set([h264[kind][0], part === 0 ? 0x88 : 0x40, ssrc, index >> 8, index & 0xff]);
      payloads.push(payload);
    }
    for (const payload of payloads) {
      const fields = {
        ssrc,
        payloadType,
        payload,
        sequence: sequence++,
        timestamp: timestamp + 4500 * index,
      };
      packets.push({
        timeMs: fromMs + 50 * index,
        data: encodeRtp({ ...fields, marker: payload === payloads.at(-1) }),
      });
    }
  }
  return packets;
}

export const narrow = (kbits, fromMs, toMs, bufferMs = 300) => ({
  narrow: { bitsPerSecond: kbits * 1000, fromMs, toMs, bufferMs },
});

/** `sources` are the main rendition and its fallbacks. RTCP among their packets goes to the next port up. */
export async function start(
  sources,
  shape = {},
  {
    query = '?codec=h264',
    send = {},
    receiver = 'receive',
    receive = {},
    receiveAtMs = 0,
    world = virtualWorld(),
  } = {},
) {
  const clocks = world.clocks ?? { send: world.clock, receive: world.clock };
  const [pathPort, listen, player] = [6000, 6004, 7004];
  const ports = sources.map(() => world.freePort());
  const path = new Path(world, { roundTripMs: 60, ...shape }, 1);
  const [played, playedRtcp, requests] = [[], [], sources.map(() => [])];
  const now = () => world.now() - path.startMs;
  await path.open(pathPort, listen);
  await world.open(player, (data) => played.push({ ...parseRtp(data), data, timeMs: now() }));
  await world.open(player + 1, (data) =>
    playedRtcp.push(...parseRtcp(data).map((each) => ({ ...each, timeMs: now() }))),
  );
  const place = receiver === 'receive' ? url : (port) => `127.0.0.1:${port}`;
  const ends = receiver === 'receive' ? { player: place(player) } : { to: place(player), mux: true };
  const startFar = (options = {}) =>
    testPipeline(receiver, {
      clock: clocks.receive,
      env: {},
      set: { listen: place(listen), ...ends, ...receive },
      ...options,
    });
  const [source, ...fallback] = ports.map((port, i) => url(port) + (i === 0 ? query : ''));
  const set = { source, to: url(pathPort), latency: '1s', ...(fallback.length > 0 && { fallback }), ...send };
  const rig = {
    world,
    path,
    played,
    playedRtcp,
    requests,
    startFar,
    far: receiveAtMs > 0 ? undefined : await startFar(),
    near: await testPipeline('send', { clock: clocks.send, env: {}, set }),
    async until(timeMs) {
      if (!rig.far && timeMs >= receiveAtMs) {
        await rig.near.advance(receiveAtMs - now());
        rig.far = await startFar();
      }
      await rig.near.advance(timeMs - now());
    },
    /** Each change of rendition, with its time. */
    changes: [],
  };
  path.startMs = world.now();
  rig.near.pipeline.events.subscribe(({ type, rendition, reason }) => {
    if (type === 'rendition.changed') rig.changes.push({ rendition, reason, timeMs: now() });
  });
  for (const [i, packets] of sources.entries()) {
    const port = world.freePort();
    const sendRtp = await world.open(port, () => undefined);
    const sendRtcp = await world.open(port + 1, (data) => requests[i].push(...parseRtcp(data)));
    for (const { timeMs, data } of packets)
      world.at(path.startMs + timeMs, () =>
        isRtcp(data) ? sendRtcp(data, ports[i] + 1) : sendRtp(data, ports[i]),
      );
  }
  return rig;
}

/** The frames of `video` that were played, each with its source, its index there and its packets. */
export function framesOf(played) {
  const frames = [];
  let packets = [];
  const reader = new FrameReader({
    codec: 'h264',
    onFrame(frame) {
      const { data, payloadOffset: at, timeMs } = packets.at(-1);
      frames.push({
        ...frame,
        packets,
        timeMs,
        source: data[at + 2],
        index: data[at + 3] * 256 + data[at + 4],
      });
      packets = [];
    },
  });
  for (const packet of played) {
    packets.push(packet);
    reader.push(packet);
  }
  return frames;
}

/** The steps in numbering that are not 1. */
export function breaksIn(played) {
  return played
    .slice(1)
    .flatMap((packet, i) => (((packet.sequence - played[i].sequence) & 0xffff) === 1 ? [] : [i]));
}
