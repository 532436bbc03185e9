import { afterEach, describe, expect, it, vi } from 'vitest';
import { EventHistory } from '../../src/inspector/event-history.js';
import { Metrics } from '../../src/inspector/metrics.js';
import { findPads } from '../../src/inspector/pad-names.js';
import { Sampler } from '../../src/inspector/sampler.js';
import { Tap } from '../../src/inspector/tap.js';
import { View } from '../../src/inspector/view.js';
import { testPipeline } from '../../src/testing/index.js';
import { call, crowd, puppet } from './support.js';

afterEach(() => void vi.useRealTimers());

async function viewOf(made) {
  const t = await testPipeline(made.description, { elements: [made.definition] });
  return { t, view: new View(t.pipeline) };
}

describe('a sample', () => {
  it("counts on each link what has passed it, in the order of the graph's links", async () => {
    const t = await testPipeline(call());
    const passed = t.watch<any>('path.out');
    await t.advance(2000);
    const view = new View(t.pipeline);
    const index = view.graph().links.findIndex(({ from }) => from.element === 'path' && from.pad === 'out');
    const bytes = passed.reduce((sum, { data }) => sum + data.length, 0);
    expect(bytes).toBeGreaterThan(200_000);
    expect(view.sample().links[index]).toEqual({ items: passed.length, bytes });
  });

  it('keeps the streams in most trouble when there are too many, and says how many there are', async () => {
    const hands = puppet();
    const { view } = await viewOf(hands);
    hands.context.streams(() =>
      Array.from({ length: 2500 }, (_, n) => ({ stream: `s${n}`, breaker: n === 2400 ? 'tripped' : 'ok' })),
    );
    const { streams, streamCount } = view.sample();
    expect([streamCount, streams.length, streams[0].stream]).toEqual([2500, 2000, 's2400']);
  });

  it("leaves out a well-known field of the wrong kind, and keeps a custom element's own", async () => {
    const hands = puppet();
    const { view } = await viewOf(hands);
    hands.context.streams(() => [
      { stream: 's', rttMs: 'soon', lossFraction: NaN, breakerLevels: null, mood: 'fine' },
    ]);
    expect(view.sample().streams).toEqual([{ stream: 's', mood: 'fine' }]);
  });

  it('hides the parsed form of an option that came from the environment', async () => {
    const description = {
      elements: { a: { type: 'test-source' }, path: { type: 'link', capacity: '${env:CAP}' } },
      links: ['a ! path'],
      outputs: { out: 'path' },
    };
    const t = await testPipeline(description, { env: { CAP: '1.234Mbit/s' } });
    const view = new View(t.pipeline);
    expect(JSON.stringify([view.graph(), view.sample()])).not.toMatch(/1\.?234/);
  });
});

describe('a secret that an element has written another way', () => {
  async function shown(secret, state) {
    const hands = puppet();
    const description = { ...hands.description, params: { key: { secret: true } } };
    const t = await testPipeline(description, { elements: [hands.definition], set: { key: secret } });
    hands.context.state(() => state);
    return new View(t.pipeline).sample().elements[0].state;
  }

  it('is hidden in hexadecimal, base64, a URL and JSON', async () => {
    const state = {
      hex: '80ff6f70656e2022736573616d652200',
      base64: 'Basic b3BlbiAic2VzYW1lIg==',
      url: 'srt://x?pass=open%20%22sesame%22',
      json: '{"pass":"open \\"sesame\\""}',
    };
    expect(await shown('open "sesame"', state)).toEqual({
      hex: '80ff[hidden]00',
      base64: 'Basic [hidden]==',
      url: 'srt://x?pass=[hidden]',
      json: '{"pass":"[hidden]"}',
    });
  });

  it('is hidden as the bare key of an a=crypto line, and as its bytes', async () => {
    const key = Buffer.from(Array.from({ length: 30 }, (_, index) => 7 * index));
    const line = `a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:${key.toString('base64')}|2^31`;
    const state = {
      bare: key.toString('base64'),
      hex: key.toString('hex'),
      suite: 'AES_CM_128_HMAC_SHA1_80',
    };
    expect(await shown(line, state)).toEqual({ ...state, bare: '[hidden]', hex: '[hidden]' });
  });
});

describe('sampling with no client', () => {
  it('keeps five minutes of figures for a few streams', async () => {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    const { t, view } = await viewOf(crowd(2));
    await t.advance(3000);
    const { history } = new Sampler(view, () => false);
    vi.advanceTimersByTime(400_000);
    expect(history).toHaveLength(300);
    expect(history[0].streams.map((row) => row.bitsPerSecond)).toEqual([2 * 172 * 8, 2 * 172 * 8]);
  });

  it('stops altogether once the streams are many', async () => {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    const { t, view } = await viewOf(crowd(33));
    await t.advance(1000);
    const looks = vi.spyOn(t.pipeline, 'streams');
    new Sampler(view, () => false);
    vi.advanceTimersByTime(60_000);
    expect(looks).toHaveBeenCalledTimes(1);
  });
});

describe('the history of events', () => {
  it('keeps a trip through floods of figures and warnings, in order', () => {
    const history = new EventHistory();
    const add = (level, time) => history.add({ time, element: 'e', type: 't', level });
    add('error', 0);
    for (let time = 1; time <= 2000; time++) add(time % 2 ? 'data' : 'warning', time);
    const times = history.list().map(({ time }) => time);
    expect(times).toEqual([0, ...Array.from({ length: 500 }, (_, n) => 1002 + 2 * n)]);
  });
});

describe('a tap', () => {
  it("finds outputs by glob, an input by what feeds it, and a bin's output", async () => {
    const view = new View((await testPipeline(call())).pipeline);
    expect(findPads(view, ['path.*t'])).toEqual(['path.out', 'path.sent']);
    expect(findPads(view, ['back.in'])).toEqual(['rx/rr.out']);
    expect(findPads(view, ['rx.reply'])).toEqual(['rx.reply']);
    expect(() => findPads(view, ['path'])).toThrow('Name one of its pads: path.out, path.sent, path.in.');
    for (const name of ['rx', 'rx.in']) expect(() => findPads(view, [name])).toThrow("as in 'rx/*.out'");
    expect(() => findPads(view, ['pth.out'])).toThrow('Did you mean "path.out"?');
    expect(() => findPads(view, [`${'*t'.repeat(400)}!`])).toThrow('There is no pad');
  });

  it("sends each second's first items, says how many it passed over, and hides bytes", async () => {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    const hands = puppet();
    const { view } = await viewOf(hands);
    const sent = [];
    const request = { type: 'tap', id: 1, pads: ['puppet.out'], payload: false, perSecond: 2 } as any;
    const tap = new Tap(view, request, {
      hasRoom: () => true,
      send: ({ item, skipped }) => sent.push([item, skipped]),
    });
    for (const n of [1, 2, 3, 4, 5]) hands.out.next(n);
    vi.advanceTimersByTime(1000);
    hands.out.next({ frame: Buffer.alloc(9) });
    tap.close();
    hands.out.next(7);
    expect(sent).toEqual([
      [1, 0],
      [2, 0],
      [{ frame: '9 bytes' }, 3],
    ]);
  });
});

describe('metrics', () => {
  it("give drops, a custom element's own metrics, and labels as text", async () => {
    const hands = puppet();
    const { view } = await viewOf(hands);
    hands.context.drop('bad "luck"\n', 3);
    hands.context.metric({ name: 'frames', description: 'Frames', type: 'counter' }, () => 12);
    hands.context.metric({ name: 'tilt', description: '' }, () => -1.5);
    hands.context.streams(() => [{ stream: 's', rttMs: 80, breaker: 'tripped' }]);
    const lines = (await new Metrics(view.safe.text).text(view.sample())).split('\n');
    expect(lines).toEqual(
      expect.arrayContaining([
        'rtpipe_drops_total{element="puppet",reason="bad \\"luck\\"\\n"} 3',
        'rtpipe_element_frames_total{element="puppet"} 12',
        'rtpipe_element_tilt{element="puppet"} -1.5',
        'rtpipe_stream_round_trip_seconds{stream="s"} 0.08',
        'rtpipe_breakers{state="tripped"} 1',
      ]),
    );
  });

  it('have bounded labels, which a flood of streams or reasons does not change', async () => {
    const hands = puppet();
    const { view } = await viewOf(hands);
    const metrics = new Metrics(view.safe.text);
    const labelled = async (label) =>
      (await metrics.text(view.sample())).match(new RegExp(`${label}="[^"]+"`, 'g'));
    const rows = Array.from({ length: 150 }, (_, n) => ({ stream: `old${n}`, rttMs: 1 }));
    hands.context.streams(() => rows);
    const before = await labelled('stream');
    rows.unshift(...Array.from({ length: 1000 }, (_, n) => ({ stream: `new${n}`, rttMs: 1 })));
    for (let n = 0; n < 1000; n++) hands.context.drop(`reason-${n}`);
    expect(before).toHaveLength(100);
    expect(await labelled('stream')).toEqual(before);
    expect((await labelled('reason')).length).toBeLessThanOrEqual(65);
  });
});
