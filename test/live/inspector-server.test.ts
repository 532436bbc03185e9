import { firstValueFrom, lastValueFrom, take, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { connectInspector } from '../../src/inspector/index.js';
import { testPipeline } from '../../src/testing/index.js';
import { call, puppet } from '../inspector/support.js';
import { until } from '../support/processes.js';
import { httpGet, open, serve, servePuppet } from './inspector-clients.js';

describe('the inspector', () => {
  it('speaks MessagePack unless JSON is asked for, and starts with the graph and recent events', async () => {
    const { hands, inspector } = await servePuppet();
    hands.context.emit('note', { message: 'earlier' });
    hands.context.emit('figure', { value: 1 });
    const [plain, json] = [await open(inspector, { protocol: '' }), await open(inspector)];
    expect([plain.isBinary, json.isBinary]).toEqual([true, false]);
    expect(plain.messages[0]).toEqual(json.messages[0]);
    expect(json.messages[0]).toMatchObject({
      type: 'hello',
      version: 1,
      graph: { elements: [{ id: 'puppet' }] },
      events: [{ type: 'note', message: 'earlier' }],
    });
    expect(await open(inspector, { protocol: 'rtpipe.v2.json' })).toBe(400);
  });

  it("shows a custom element's state and events, whatever they hold", async () => {
    const { hands, t, inspector } = await servePuppet();
    const odd: any = { big: 10n ** 20n, huge: 'x'.repeat(1e7) };
    odd.self = odd;
    hands.context.state(() => ({ odd }));
    const client = await connectInspector(inspector);
    await client.watch({ dataEvents: true });
    hands.context.emit('figure', { odd });
    const shown = { big: '100000000000000000000', huge: '[10000000 characters]', self: '[circular]' };
    expect((await firstValueFrom(client.events)).odd).toEqual(shown);
    expect((await firstValueFrom(client.samples)).elements[0].state).toEqual({ odd: shown });
    expect(t.pipeline.status).toBe('running');
  });

  it('taps decoded RTP and RTCP, with payload only when asked', async () => {
    const t = await testPipeline(call());
    const client = await connectInspector(await serve(t.pipeline));
    const first = (pad, options?) => firstValueFrom(client.tap(pad, options)).then(({ item }) => item as any);
    const items = Promise.all([
      first('camera.out'),
      first('camera.out', { payload: true }),
      first('back.out'),
    ]);
    await client.history();
    await t.advance(1000);
    const [rtp, withPayload, rtcp] = await items;
    expect(rtp).toMatchObject({ kind: 'rtp', ssrc: 7, payloadType: 96 });
    expect(rtp).not.toHaveProperty('data');
    expect(withPayload.data).toMatch(new RegExp(`^80[0-9a-f]{14}00000007[0-9a-f]{${2 * (rtp.bytes - 12)}}$`));
    expect(rtcp.packets).toMatchObject([
      { type: 'ccfb', blocks: [{ ssrc: 7, beginSequence: rtp.sequence }] },
    ]);
  });

  it('changes only changeable options, and tells every client', async () => {
    const t = await testPipeline(call());
    const inspector = await serve(t.pipeline, { allowControl: true });
    const [one, other] = [await connectInspector(inspector), await connectInspector(inspector)];
    await expect(one.set('camera.ssrc', 9)).rejects.toThrow('no changeable option "camera.ssrc"');
    await expect(one.set('camera.rate', 'fast')).rejects.toThrow('expected a bitrate');
    const [graph] = await Promise.all([
      lastValueFrom(other.graph.pipe(take(2))),
      one.set('camera.rate', '2Mbit/s'),
    ]);
    expect(graph.elements.find(({ id }) => id === 'camera').options.rate).toBe('2Mbit/s');
    expect(t.pipeline.stats().find(({ id }) => id === 'camera').state.bitsPerSecond).toBe(2e6);
  });

  it('is ready only while the pipeline runs, misses no event, and closes after it', async () => {
    const hands = puppet();
    const pipeline = await createPipeline(hands.description, { elements: [hands.definition] });
    const inspector = await serve(pipeline);
    const statuses = async () => [
      (await httpGet(inspector, 'healthz')).status,
      (await httpGet(inspector, 'readyz')).status,
    ];
    expect(await statuses()).toEqual([200, 503]);
    await pipeline.start();
    expect(await statuses()).toEqual([200, 200]);
    const client = await connectInspector(inspector);
    await pipeline.stop();
    const events = await firstValueFrom(client.events.pipe(toArray()));
    expect(events.map(({ type }) => type)).toEqual(['pipeline.ready', 'pipeline.stopped']);
    expect((await lastValueFrom(client.samples)).status).toBe('stopped');
    await expect(client.history()).rejects.toThrow('has closed');
    await expect(httpGet(inspector, 'healthz')).rejects.toThrow('ECONNREFUSED');
  });

  it('lets no secret or value from the environment out, and still resets a stream whose id holds one', async () => {
    const env = { SESSION: 'studio-9.internal', KEY: 'c2VjcmV0LWtleS1vZi10aGlydHktYnl0ZXMtLi4u' };
    const description: any = call();
    description.elements.tx = { type: 'rtp-sender', 'parse.session': '${env:SESSION}', key: env.KEY };
    description.elements.rx.key = env.KEY;
    const t = await testPipeline(description, { env });
    const inspector = await serve(t.pipeline, { allowControl: true });
    const { ask, messages } = await open(inspector);
    await ask({ type: 'watch', dataEvents: true });
    await ask({ type: 'tap', pads: ['*'] });
    t.pipeline.set('path.loss', '50%');
    await t.advance(60_000);
    const { event } = await until(() =>
      messages.find((message) => message.event?.type === 'breaker.tripped'),
    );
    await until(() => messages.some(({ streams }) => streams?.some((row) => row.stream === event.stream)));
    await ask({ type: 'history' });
    expect((await ask({ type: 'reset', stream: `${env.SESSION}/out/7` })).type).toBe('error');
    expect((await ask({ type: 'reset', stream: event.stream })).type).toBe('reply');
    expect(t.events('breaker.resumed')).toMatchObject([{ stream: `${env.SESSION}/out/7` }]);

    const all = JSON.stringify(messages) + (await httpGet(inspector, 'metrics')).text;
    expect(messages.filter(({ item }) => item?.stream === event.stream)).not.toEqual([]);
    expect(all).toContain(`rtpipe_stream_tripped{stream="${event.stream}"}`);
    for (const value of Object.values(env)) expect(all).not.toContain(value);
  });
});
