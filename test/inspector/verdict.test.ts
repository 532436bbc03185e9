import { describe, expect, it } from 'vitest';
import { SampleWindow } from '../../src/inspector/rates.js';
import { diagnose } from '../../src/inspector/verdict.js';
import { View } from '../../src/inspector/view.js';
import { testPipeline } from '../../src/testing/index.js';
import { call } from './support.js';

async function watch(options = {}) {
  const t = await testPipeline(call(), options);
  const [view, meter] = [new View(t.pipeline), new SampleWindow()];
  /** The findings after so many seconds, each with a sample. */
  async function after(seconds) {
    let findings;
    for (let second = 0; second < seconds; second++) {
      await t.advance(1000);
      const sample = view.sample();
      findings = diagnose(sample, meter.add(sample));
    }
    return findings;
  }
  return { t, after };
}

describe('the verdict', () => {
  it('says that nothing has come, before the first packet', async () => {
    const { after } = await watch({ set: { 'camera.start': '1min' } });
    expect(await after(2)).toMatchObject([{ headline: 'Waiting for packets' }]);
  });

  it('gives no all-clear from one sample, if there have been drops', async () => {
    const { t, after } = await watch({ set: { 'path.loss': '1%' } });
    await t.advance(10_000);
    expect((await after(1))[0].headline).toBe('Measuring');
  });

  it.each([
    [[undefined], 'Loss on the path has not been measured.'],
    [[0, undefined], 'No loss is seen on the path.'],
    [[0.0001], 'Loss on the path is at most 0.1%.'],
    [[0.004, 0.012], 'Loss on the path is at most 1.2%.'],
  ])('gives the measured loss of %j in an all-clear', (losses, words) => {
    const streams = losses.map((lossFraction, index) => ({ stream: `s${index}`, lossFraction }));
    const sample: any = { status: 'running', streams, streamCount: streams.length, links: [] };
    expect(diagnose(sample, { links: [], drops: [] })[0].detail).toContain(words);
  });

  it('follows a call from healthy, through loss on its path, to a trip', async () => {
    const { t, after } = await watch();
    expect(await after(8)).toMatchObject([{ level: 'good', headline: 'All 2 streams are flowing' }]);
    t.pipeline.set('path.loss', '50%');
    const losing = await after(2);
    expect(losing[0].level).toBe('warning');
    expect(losing).toContainEqual(
      expect.objectContaining({ headline: 'Packets are lost at path', element: 'path' }),
    );
    const [trip] = await after(20);
    expect(trip).toMatchObject({
      level: 'error',
      headline: 'tx/out/7 has tripped its circuit breaker',
      stream: 'tx/out/7',
    });
    expect(trip.detail).toMatch(/[45]\d\.\d% loss/);
  });

  it('says that nothing comes in, once the encoder has died and its streams have ended', async () => {
    const description: any = call();
    description.elements.camera.duration = '3s';
    const t = await testPipeline(description);
    await t.advance(120_000);
    const sample = new View(t.pipeline).sample();
    expect(sample.streamCount).toBe(0);
    expect(diagnose(sample, new SampleWindow().add(sample))).toMatchObject([
      { level: 'warning', headline: 'Nothing is coming in' },
    ]);
  });

  it.each([
    [{ framesRepaired: 30 }, 'good', 'is being repaired', '120 delivered (30 of them repaired)'],
    [{ framesLost: 9 }, 'warning', 'is losing frames', '120 delivered and 9 lost'],
    [{ framesThinned: 40 }, 'warning', 'leaves out frames to fit its path', '40 thinned'],
    [{ rendition: 1 }, 'warning', 'shows a smaller picture to fit its path', 'fallback 1'],
    [{ residualLossFraction: 0.03 }, 'warning', 'is losing packets on its path', 'leaves 3.0% loss'],
    [
      { stoppedReason: 'the path is dead' },
      'error',
      'has stopped, so its viewer gets nothing',
      'The path is dead.',
    ],
  ])('speaks of what the viewer gets, given %j', (fields, level, headline, words) => {
    const row = {
      stream: 'v',
      lossFraction: 0.1,
      residualLossFraction: 0,
      framesDelivered: 100,
      framesLost: 0,
    };
    const resends = { stream: 'r', role: 'retransmission', packets: 5, bitsPerSecond: 0 };
    const sample = (time, changed): any => ({
      time,
      status: 'running',
      streams: [{ ...row, ...changed }, resends],
      streamCount: 2,
      links: [],
      elements: [],
    });
    const meter = new SampleWindow();
    meter.add(sample(0, {}));
    const now = sample(4, { framesDelivered: 220, ...fields });
    expect(diagnose(now, meter.add(now))).toEqual([
      { level, headline: `v ${headline}`, stream: 'v', detail: expect.stringContaining(words) },
    ]);
  });

  it('names the element that drops on this machine, and forgets it once that is over', async () => {
    const { t, after } = await watch({ set: { 'tx/pace.rate': '300kbit/s', 'tx/breaker.response': 'off' } });
    expect((await after(8))[0]).toMatchObject({
      level: 'warning',
      headline: 'Packets are dropped on this machine, at tx/pace',
    });
    t.pipeline.set('tx/pace.rate', '10Mbit/s');
    expect((await after(10))[0].level).toBe('good');
  });
});

describe('rates', () => {
  it('are the change in the counters over the time between samples', () => {
    const sample = (time, items, dropped): any => ({
      time,
      links: [{ items, bytes: 100 * items }],
      streams: [],
      elements: [{ id: 'in', drops: { 'kernel-buffer-full': dropped } }],
    });
    const meter = new SampleWindow();
    expect(meter.add(sample(10, 500, 40))).toMatchObject({ links: [], drops: [{ total: 40, perSecond: 0 }] });
    expect(meter.add(sample(12, 700, 50))).toMatchObject({
      links: [{ itemsPerSecond: 100, bitsPerSecond: 80_000 }],
      drops: [{ element: 'in', kind: 'local', total: 50, perSecond: 5 }],
    });
  });
});

describe('a drop', () => {
  it.each([
    ['link', 'buffer-full', 'emulated', 'emulated bottleneck'],
    ['link', 'outage', 'emulated', 'emulated path is down'],
    ['stream-branches', 'child-down', 'local', 'has failed'],
    ['ts-unpacker', 'not-mpeg-ts', 'refused', 'MPEG-TS'],
    ['pcap-source', 'bad-headers', 'refused', 'header'],
    ['pcap-source', 'incomplete-fragments', 'refused', 'fragments'],
    ['pcap-source', 'unsupported-link-type', 'refused', 'kind of link'],
    ['pcap-sink', 'buffer-full', 'local', 'disk'],
    ['my-element', 'buffer-full', 'local', 'its reason is "buffer-full"'],
    ['pcap-source', 'not-udp', 'meant', 'not UDP'],
    ['srtp-unprotect', 'srtp-bridge', 'meant', 'rollover'],
    ['srtp-unprotect', 'srtp-replayed', 'refused', 'replayed'],
  ])('by %s as %s is %s', (type, reason, kind, words) => {
    const sample: any = {
      time: 1,
      links: [],
      streams: [],
      elements: [{ id: 'it', type, drops: { [reason]: 1 } }],
    };
    expect(new SampleWindow().add(sample).drops).toMatchObject([
      { kind, words: expect.stringContaining(words) },
    ]);
  });
});
