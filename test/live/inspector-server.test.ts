import { once } from 'node:events';
import { get } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { unpack } from 'msgpackr';
import { filter, firstValueFrom, lastValueFrom, take, toArray } from 'rxjs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { createPipeline } from '../../src/index.js';
import { connectInspector, startInspector } from '../../src/inspector/index.js';
import { testPipeline } from '../../src/testing/index.js';
import { call, puppet } from '../inspector/support.js';
import { until } from '../support/processes.js';

const JSON_PROTOCOL = 'rtpipe.v1.json';

async function serve(pipeline, options = {}) {
  const inspector = await startInspector(pipeline, { address: '127.0.0.1:0', ...options });
  onTestFinished(() => inspector.close());
  return inspector;
}

async function servePuppet(options = {}) {
  const hands = puppet();
  const t = await testPipeline(hands.description, { elements: [hands.definition] });
  return { hands, t, inspector: await serve(t.pipeline, options) };
}

async function httpGet({ url }, path, headers = {}) {
  const [response] = await once(get(url + path, { headers, agent: false }), 'response');
  return {
    status: response.statusCode,
    headers: response.headers,
    text: (await response.toArray()).join(''),
  };
}

/** A bare WebSocket that keeps what it is sent, or the status that it was refused with. */
function open({ address }, { path = 'ws', protocol = JSON_PROTOCOL, ...options }: any = {}): Promise<any> {
  const socket = new WebSocket(`ws://${address}/${path}`, protocol || undefined, options);
  const messages = [];
  socket.on('message', (data, isBinary) =>
    messages.push(isBinary ? unpack(data as Buffer) : JSON.parse(String(data))),
  );
  socket.on('error', () => undefined);
  onTestFinished(() => socket.terminate());
  let id = 0;
  const ask = (request) => {
    const mine = ++id;
    socket.send(JSON.stringify({ ...request, id: mine }));
    return until(() => messages.find((message) => message.id === mine));
  };
  return new Promise((resolve) => {
    socket.on('unexpected-response', (_request, response) => resolve(response.statusCode));
    socket.once('message', (_data, isBinary) => resolve({ socket, messages, isBinary, ask }));
  });
}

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

describe('the inspector refuses', () => {
  it('in the same words whether or not the request holds a secret', async () => {
    const description = { ...call(), params: { password: { secret: true } } };
    const t = await testPipeline(description, { set: { password: 'swordfish-1' } });
    const { ask } = await open(await serve(t.pipeline, { allowControl: true }));
    const requests = (word) => [
      { type: 'tap', pads: [word] },
      { type: 'set', option: word, value: 1 },
      { type: 'reset', stream: word },
      { type: 'history', [word]: true },
    ];
    const refusals = async (word) =>
      (await Promise.all(requests(word).map(ask))).map(({ message }) => message.replaceAll(word, 'WORD'));
    expect(t.pipeline.redact('swordfish-1')).toBe('[hidden]');
    expect(await refusals('swordfish-1')).toEqual(await refusals('swordfish-2'));
  });

  it('to listen beyond loopback without a token', async () => {
    const { pipeline } = await testPipeline(call());
    for (const address of ['0.0.0.0:0', '[::]:0']) {
      await expect(startInspector(pipeline, { address, token: '' })).rejects.toThrow('needs a token');
    }
  });

  it('a missing or wrong token, except at the probes and the empty page', async () => {
    const { inspector } = await servePuppet({ token: 'open sesame&' });
    const bearer = (token) => ({ authorization: `Bearer ${token}` });
    expect([await open(inspector), await open(inspector, { path: 'ws?token=open' })]).toEqual([401, 401]);
    const asked = [
      ['metrics'],
      ['metrics', bearer('wrong')],
      ['metrics', bearer('open sesame&')],
      ['healthz'],
      [''],
    ] as any;
    const answers = await Promise.all(asked.map(([path, headers]) => httpGet(inspector, path, headers)));
    expect(answers.map(({ status }) => status)).toEqual([401, 401, 200, 200, 200]);
    await expect(connectInspector(inspector)).rejects.toThrow('A token is needed');
    expect((await connectInspector({ address: inspector.url, token: 'open sesame&' })).allowControl).toBe(
      false,
    );
  });

  it('a foreign Origin or Host, on every path', async () => {
    const { inspector } = await servePuppet({ allowHosts: ['Relay.example'] });
    for (const headers of [{ origin: 'http://other.example' }, { host: 'other.example' }]) {
      expect(await open(inspector, { headers })).toBe(403);
      for (const path of ['', 'metrics', 'healthz'])
        expect((await httpGet(inspector, path, headers)).status).toBe(403);
    }
    expect(
      (await httpGet(inspector, '', { host: 'relay.example' })).headers['content-security-policy'],
    ).toContain("default-src 'none'");
    expect((await httpGet(inspector, '..%2fpackage.json')).status).toBe(404);
  });

  it('commands, unless control is allowed', async () => {
    const t = await testPipeline(call());
    const client = await connectInspector(await serve(t.pipeline));
    await expect(client.reset()).rejects.toThrow('--allow-control');
    await expect(client.set('path.loss', '50%')).rejects.toThrow('--allow-control');
    expect(t.events('option.changed')).toEqual([]);
  });

  it('a 17th client, a fifth tap, a message that is too large, and a flood of requests', async () => {
    const { inspector } = await servePuppet();
    const clients = await Promise.all(Array.from({ length: 16 }, () => open(inspector)));
    expect(await open(inspector)).toBe(503);
    const [tapping, large, flooding] = clients;
    const taps = await Promise.all([1, 2, 3, 4, 5].map(() => tapping.ask({ type: 'tap', pads: ['*'] })));
    expect(taps.map(({ type }) => type)).toEqual(['reply', 'reply', 'reply', 'reply', 'error']);
    const histories = await Promise.all(Array.from({ length: 30 }, () => tapping.ask({ type: 'history' })));
    expect(histories.map(({ message }) => message)).toContain(
      'The history is given at most 3 times a second.',
    );
    large.socket.send('x'.repeat(16 * 1024 + 1));
    expect((await once(large.socket, 'close'))[0]).toBe(1009);
    const closed = once(flooding.socket, 'close');
    for (let n = 0; n < 5000; n++) flooding.socket.send('{');
    await closed;
    expect(flooding.messages.filter(({ type }) => type === 'error').length).toBeLessThan(1000);
    await until(async () => (await open(inspector)) !== 503);
  });
});

describe('a client that never reads', () => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  function liveBytes() {
    collect();
    collect();
    const { heapUsed, external } = process.memoryUsage();
    return heapUsed + external;
  }

  it('leaves memory flat, holds up nobody, and is told what it lost once it reads again', async () => {
    const hands = puppet();
    const pipeline = await createPipeline(hands.description, { elements: [hands.definition] });
    await pipeline.start();
    onTestFinished(() => pipeline.stop());
    const inspector = await serve(pipeline);
    const [stalled, reader] = [await open(inspector), await connectInspector(inspector)];
    await stalled.ask({ type: 'watch', dataEvents: true });
    await stalled.ask({ type: 'tap', pads: ['*'], payload: true, perSecond: 1000 });
    stalled.socket.pause();
    const [text, frame] = ['x'.repeat(10_000), Buffer.alloc(10_000)];
    async function offer(megabytes) {
      for (let n = 0; n < megabytes * 50; n++) {
        hands.context.emit('figure', { text });
        hands.out.next(frame);
        if (n % 10 === 0) await nextTurn();
      }
    }
    await offer(50);
    const before = liveBytes();
    await offer(500);
    expect(liveBytes() - before).toBeLessThan(4e6);

    hands.context.emit('alarm');
    await firstValueFrom(reader.events.pipe(filter(({ type }) => type === 'alarm')));
    expect(pipeline.stats()[0].outputs.out.items).toBe(550 * 50);
    stalled.socket.resume();
    const alarm = await until(() => stalled.messages.find(({ event }) => event?.type === 'alarm'));
    const events = stalled.messages.filter(({ type }) => type === 'event');
    expect(alarm.skipped).toBeGreaterThan(0);
    expect(events.reduce((sum, { skipped }) => sum + 1 + skipped, 0)).toBe(550 * 50 + 1);
  });

  it('is cut off if even the errors pile up', async () => {
    const { hands, inspector } = await servePuppet();
    const { socket, messages } = await open(inspector);
    socket.pause();
    for (let n = 0; n < 4000; n++) hands.context.emit('alarm', { text: 'x'.repeat(10_000) });
    socket.resume();
    expect((await once(socket, 'close'))[0]).toBe(1006);
    expect(messages.length).toBeLessThan(4000);
  });
});
