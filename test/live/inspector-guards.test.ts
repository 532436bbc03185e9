import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { filter, firstValueFrom } from 'rxjs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { connectInspector, startInspector } from '../../src/inspector/index.js';
import { testPipeline } from '../../src/testing/index.js';
import { call, puppet } from '../inspector/support.js';
import { until } from '../support/processes.js';
import { httpGet, open, serve, servePuppet } from './inspector-clients.js';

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
