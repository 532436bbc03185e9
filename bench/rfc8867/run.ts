// Runs one of the RFC 8867 descriptions on the virtual clock, and records what crosses the bottleneck.
import type { Datagram } from '../../src/media/packets.js';
import { type Harness, testPipeline } from '../../src/testing/index.js';
import { isRtcp } from '../../src/wire/demux.js';
import { parseRtp } from '../../src/wire/rtp.js';

const VIDEO_SSRC = 1;

/** Each call's first second, and the capacity at the start, as the descriptions give them. */
export const CASES = {
  '5.1': { seconds: 99, starts: [0], bitsPerSecond: 1e6 },
  '5.2': { seconds: 124, starts: [0, 0], bitsPerSecond: 4e6 },
  '5.4': { seconds: 119, starts: [0, 20, 40], bitsPerSecond: 3.5e6 },
  '5.6': { seconds: 119, starts: [5], bitsPerSecond: 2e6 },
};

export type CaseName = keyof typeof CASES;

/** The lists hold one value for each second. */
export interface Recording {
  readonly starts: readonly number[];
  readonly capacity: readonly number[];
  /** For each call, the bits of video that got through. */
  readonly video: readonly (readonly number[])[];
  readonly tcp: readonly number[];
  /** For each packet of video, its time in the bottleneck, with its own transmission. */
  readonly queueMs: readonly (readonly number[])[];
  readonly sentPackets: number;
  /** The rules of the breakers that tripped. */
  readonly trips: readonly string[];
}

function watchVideo(harness: Harness, pad: string, each: (packet: Datagram) => void): void {
  harness.pipeline.tap(pad).items.subscribe((item) => {
    const packet = item as Datagram;
    if (!isRtcp(packet.data) && parseRtp(packet.data)?.ssrc === VIDEO_SSRC) each(packet);
  });
}

export async function runCase(
  name: CaseName,
  seed: number,
  set: Record<string, string> = {},
): Promise<Recording> {
  const { seconds, starts, bitsPerSecond } = CASES[name];
  const harness = await testPipeline(`rfc8867-${name}`, { seed, set });
  const video = starts.map(() => new Array<number>(seconds).fill(0));
  const queueMs = Array.from({ length: seconds }, (): number[] => []);
  const sentMs = new WeakMap<Uint8Array, number>();
  let sentPackets = 0;
  video.forEach((bits, call) => {
    watchVideo(harness, `call${call + 1}/queue.sent`, ({ data, timeMs }) => {
      sentPackets++;
      sentMs.set(data, timeMs);
    });
    watchVideo(harness, `call${call + 1}/queue.out`, ({ data, timeMs }) => {
      const second = Math.min(Math.floor(timeMs / 1000), seconds - 1);
      bits[second] += 8 * data.length;
      queueMs[second].push(timeMs - (sentMs.get(data) as number));
    });
  });
  await harness.advance(seconds * 1000);
  const recorded = { video: video.map((bits) => [...bits]), trips: harness.events('breaker.tripped') };
  await harness.stop();

  const capacity = new Array<number>(seconds).fill(bitsPerSecond);
  for (const { time, settings } of harness.events('link.changed')) {
    capacity.fill((settings as { capacity: number }).capacity, Math.round(time));
  }
  return {
    starts,
    capacity,
    video: recorded.video,
    tcp: harness.events('tcp.rate').map((event) => event.bitsPerSecond as number),
    queueMs,
    sentPackets,
    trips: recorded.trips.map(({ rule }) => String(rule)),
  };
}
