import { createSocket } from 'node:dgram';
import dns from 'node:dns/promises';
import { syncBuiltinESMExports } from 'node:module';
import { Subject } from 'rxjs';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { defineElement } from '../../src/core/element.js';
import { createPipeline } from '../../src/index.js';
import { datagram } from '../../src/media/formats.js';
import { makeDatagram } from '../../src/media/packets.js';
import { rtpBytes } from '../support/packets.js';
import { freePorts, udpPeer } from '../support/processes.js';
import { blockFor, nativeIfPossible, until } from '../support/sockets.js';

afterEach(() => void vi.unstubAllEnvs());

const hasNative = nativeIfPossible() !== undefined;

/** Answers its last sender as it drains, as a receiver sends its BYE. */
const farewell = defineElement({
  name: 'farewell',
  description: 'Replies once, at the end',
  inputs: { in: datagram },
  outputs: { out: datagram },
  run(inputs, _options, context) {
    const out = new Subject();
    let last;
    context.consume(inputs.in, (item) => (last = item));
    context.onDrain(() => out.next(makeDatagram(Buffer.from('bye'), 0, 0, last.to, last.from)));
    return { out };
  },
});

async function startRelay(path, elements, links = ['in ! out']) {
  vi.stubEnv('RTPIPE_SOCKETS', path);
  const source = { type: 'udp-source', bind: '127.0.0.1:0', ...elements.in };
  const pipeline = await createPipeline(
    { elements: { ...elements, in: source }, links },
    { elements: [farewell] },
  );
  const events = [];
  pipeline.events.subscribe((event) => events.push(event));
  await pipeline.start();
  onTestFinished(() => pipeline.stop());
  return {
    pipeline,
    bound: events.find(({ type, element }) => type === 'socket.bound' && element === 'in'),
    warnings: (code) => events.filter((event) => event.code === code),
    drops: (id) => pipeline.stats().find((stats) => stats.id === id).drops,
  };
}

const sinkTo = (to) => ({ type: 'udp-sink', to });

for (const path of ['native', 'dgram']) {
  describe.skipIf(path === 'native' && !hasNative)(`udp elements on ${path} sockets`, () => {
    it('resolves a host name once, not for each packet', async () => {
      const peer = await udpPeer();
      const lookup = vi.spyOn(dns, 'lookup');
      syncBuiltinESMExports();
      onTestFinished(() => (lookup.mockRestore(), syncBuiltinESMExports()));
      const { bound } = await startRelay(path, { out: sinkTo(`localhost:${peer.port}`) });
      for (let sequence = 0; sequence < 20; sequence++) peer.send(rtpBytes({ sequence }), bound.port);
      await until(() => peer.received.length === 20);
      expect(lookup).toHaveBeenCalledTimes(1);
    });

    it('names the socket path, and says once what the fallback loses', async () => {
      const { bound, warnings } = await startRelay(path, { out: sinkTo('127.0.0.1:9') });
      expect(bound.path).toBe(path);
      expect(warnings('socket-fallback').map(({ message }) => /ECN/.test(message))).toEqual(
        path === 'dgram' ? [true] : [],
      );
    });

    it('still sends a reply that is made while the pipeline stops', async () => {
      const peer = await udpPeer();
      const { bound, pipeline } = await startRelay(path, { last: { type: 'farewell' } }, [
        'in ! last ! in.reply',
      ]);
      await new Promise((sent) => peer.socket.send(rtpBytes(), bound.port, '127.0.0.1', sent));
      await pipeline.stop();
      await until(() => peer.received.length === 1);
      expect([String(peer.received[0].data), peer.received[0].port]).toEqual(['bye', bound.port]);
    });

    it('says which port is in use', async () => {
      const bind = `127.0.0.1:${(await udpPeer()).port}`;
      await expect(startRelay(path, { in: { bind }, out: sinkTo('127.0.0.1:9') })).rejects.toThrow(
        `Cannot bind ${bind}: the port is already in use`,
      );
    });
  });
}

describe.skipIf(!hasNative)('udp elements that meet trouble', () => {
  it('counts a closed far port, and delivers once it opens', async () => {
    const [encoder, port] = [await udpPeer(), await freePorts()];
    const { bound, drops, warnings } = await startRelay('native', { out: sinkTo(`127.0.0.1:${port}`) });
    for (let count = 1; count <= 3; count++) {
      encoder.send(rtpBytes(), bound.port);
      await until(() => drops('out')['port-closed'] === count);
    }
    const player = await udpPeer(port);
    encoder.send(rtpBytes(), bound.port);
    await until(() => player.received.length === 1);
    expect(warnings('port-closed')[0].message).toContain(`127.0.0.1:${port}`);
  });

  it('shows a burst larger than the receive buffer as kernel drops, with the size granted', async () => {
    const player = await udpPeer();
    const elements = { in: { receiveBuffer: '8KiB' }, out: sinkTo(`127.0.0.1:${player.port}`) };
    const { bound, drops, warnings } = await startRelay('native', elements);
    const encoder = createSocket('udp4');
    onTestFinished(() => void encoder.close());
    await new Promise((connected) => encoder.connect(bound.port, '127.0.0.1', connected));
    for (let count = 0; count < 100; count++) encoder.send(rtpBytes());
    blockFor(20);
    await until(() => drops('in')['kernel-buffer-full'] + player.received.length === 100);
    expect(warnings('kernel-buffer-full')[0].message).toContain('granted is 8192 bytes');
  });
});

it('refuses a socket path that does not exist', async () => {
  await expect(startRelay('fast', { out: sinkTo('127.0.0.1:9') })).rejects.toThrow(
    'RTPIPE_SOCKETS must be "native" or "dgram", not "fast"',
  );
});
