import { networkInterfaces } from 'node:os';
import { afterEach, describe, expect, it } from 'vitest';
import { RealClock } from '../../src/core/clock/real.js';
import { dgramSockets } from '../../src/net/dgram-socket.js';
import { memorySockets } from '../../src/net/memory-network.js';
import { bindPair } from '../../src/net/port-pair.js';
import { makeAddress } from '../../src/wire/address.js';
import { blockFor, nativeIfPossible, openRecorder, pattern, until } from '../support/sockets.js';

const clock = new RealClock();
const providers = { native: nativeIfPossible(), dgram: dgramSockets('test'), memory: memorySockets(clock) };
const lacksV6 = !Object.values(networkInterfaces())
  .flat()
  .some((each) => each?.address === '::1');
const hexOf = (list) => list.map((each) => Buffer.from(each.data ?? each).toString('hex'));

for (const [path, provider] of Object.entries(providers)) {
  describe.skipIf(!provider)(`${path} sockets`, () => {
    const opened = [];
    const open = async (bind?, options = {}) => {
      const recorder = await openRecorder(provider, bind, { clock, ...options });
      opened.push(recorder.socket);
      return recorder;
    };
    afterEach(() => Promise.all(opened.splice(0).map((socket) => socket.close())));

    it('delivers a datagram with its addresses, between the times of sending and reading', async () => {
      const [a, b] = [await open(), await open()];
      const beforeMs = clock.now();
      a.send(pattern(100), b.address);
      await until(() => b.received.length === 1 && a.sent.length === 1);
      expect(b.received[0]).toMatchObject({ kind: 'raw', from: a.address, to: b.address, ecn: 0 });
      expect(hexOf(b.received)).toEqual(hexOf([pattern(100)]));
      expect(a.sent[0].timeMs).toBeGreaterThanOrEqual(beforeMs);
      expect(b.received[0].timeMs).toBeGreaterThan(beforeMs - 1);
      expect(b.received[0].timeMs).toBeLessThanOrEqual(clock.now());
    });

    it('keeps the order and bytes of equal, mixed and empty datagrams, and they are safe to keep', async () => {
      const [a, b] = [await open(), await open()];
      const sizes = [...Array(70).fill(1200), 300, 1200, 1200, 0, 0, 1, 1, 1300, 12, 12, 11, 12];
      const all = [];
      for (let round = 0; round < 10; round++) {
        for (const bytes of sizes) a.send(all[all.push(pattern(bytes, all.length)) - 1], b.address);
        await until(() => b.received.length === all.length);
      }
      expect(hexOf(b.received)).toEqual(hexOf(all));
    });

    it('sends each datagram of one turn to its own destination', async () => {
      const [a, b, c] = [await open(), await open(), await open()];
      for (const [seed, to] of [b, b, c, c, b].entries()) a.send(pattern(50, seed), to.address);
      await until(() => b.received.length === 3 && c.received.length === 2);
      expect([b, c].map(({ received }) => received.map(({ data }) => data[0]))).toEqual([
        [0, 1, 4],
        [2, 3],
      ]);
    });

    it.skipIf(process.platform !== 'linux')('carries the largest datagrams whole', async () => {
      const [a, b] = [await open(), await open()];
      const all = [65_507, 65_507, 30_000, 30_000, 30_000].map(pattern);
      for (const data of all) a.send(data, b.address);
      await until(() => b.received.length === all.length);
      expect(hexOf(b.received)).toEqual(hexOf(all));
    });

    it('refuses a datagram that is too large, or for port 0, and sends the next', async () => {
      const [a, b] = [await open(), await open()];
      a.send(pattern(65_508), b.address);
      a.send(pattern(10), '127.0.0.1:0');
      a.send(pattern(10), b.address);
      await until(() => b.received.length === 1 && a.sent.length === 1);
      expect(a.undelivered).toEqual([`EMSGSIZE ${b.address.text}`, 'EINVAL 127.0.0.1:0']);
    });

    it('goes on sending after the far port was closed', async () => {
      const [a, b, gone] = [await open(), await open(), await open()];
      await gone.socket.close();
      for (let seed = 0; seed < 20; seed++) {
        a.send(pattern(10), gone.address);
        a.send(pattern(10, seed), b.address);
      }
      await until(() => b.received.length === 20 && a.sent.length === 40);
      if (path === 'dgram') return;
      await until(() => a.undelivered.length >= 20);
      expect(a.undelivered).toEqual(Array(20).fill(`ECONNREFUSED ${gone.address.text}`));
      b.send(pattern(10), a.address);
      await until(() => a.received.length === 1);
    });

    it.skipIf(lacksV6)('serves IPv4 and IPv6 peers on a dual-stack socket', async () => {
      const [both, v4, v6] = [await open('[::]:0'), await open(), await open('[::1]:0')];
      v4.send(pattern(10), `127.0.0.1:${both.port}`);
      await until(() => both.received.length === 1);
      v6.send(pattern(10), `[::1]:${both.port}`);
      await until(() => both.received.length === 2);
      expect(both.received.map(({ from }) => from)).toEqual([v4.address, v6.address]);
      for (const { from, to } of both.received) both.send(pattern(10), from, { from: to });
      await until(() => v4.received.length === 1 && v6.received.length === 1);
      expect(v4.received[0].from.text).toBe(`127.0.0.1:${both.port}`);
    });

    it.skipIf(lacksV6)('carries ECN marks packet by packet, or says that it did not', async () => {
      const [a, b] = [await open('[::]:0'), await open('[::]:0')];
      const marks = [0, 1, 1, 2, 3, 3, 0];
      for (const host of ['127.0.0.1', '::1']) {
        for (const ecn of marks) a.send(pattern(100), makeAddress(host, b.port), { ecn, dscp: 46 });
      }
      await until(() => b.received.length === 14 && a.sent.length === 14);
      const expected = path === 'dgram' ? Array(14).fill(0) : [...marks, ...marks];
      expect(b.received.map(({ ecn }) => ecn)).toEqual(expected);
      expect(a.sent.map(({ ecn }) => ecn)).toEqual(expected);
    });

    it.skipIf(path === 'dgram' || lacksV6).each(['0.0.0.0:0', '[::]:0'])(
      'replies from the address that received, when bound to %s',
      async (bind) => {
        const [a, b] = [await open(), await open(bind)];
        a.send(pattern(10), `127.0.0.9:${b.port}`);
        await until(() => b.received.length === 1);
        const { from, to } = b.received[0];
        expect([b.socket.owns(to), b.socket.owns(makeAddress('127.0.0.8', b.port))]).toEqual([true, false]);
        b.send(pattern(10), from, { from: to });
        await until(() => a.received.length === 1);
        expect(a.received[0].from.text).toBe(`127.0.0.9:${b.port}`);
      },
    );

    it('delivers nothing before it starts reading, and loses nothing', async () => {
      const [a, b] = [await open(), await open(undefined, { reading: false })];
      a.send(pattern(10), b.address);
      a.send(pattern(10), a.address);
      await until(() => a.received.length === 1);
      expect(b.received).toEqual([]);
      b.socket.startReading();
      await until(() => b.received.length === 1);
    });

    it('reads what has arrived when it stops, and can still send', async () => {
      const [a, b] = [await open(), await open()];
      for (let seed = 0; seed < 150; seed++) a.send(pattern(20, seed), b.address);
      void a.socket.flush();
      blockFor(50);
      await b.socket.stopReading();
      expect(b.received.length).toBe(150);
      a.send(pattern(20), b.address);
      b.send(pattern(20), a.address);
      await b.socket.close();
      await until(() => a.received.length === 1);
      expect(b.received.length).toBe(150);
    });

    it('refuses to send once it is closed', async () => {
      const [a, b] = [await open(), await open()];
      await a.socket.close();
      a.send(pattern(10), b.address);
      await until(() => a.undelivered.length === 1);
      expect([a.undelivered, a.sent]).toEqual([[`EBADF ${b.address.text}`], []]);
    });

    const pairOptions = (port) => ({
      bind: makeAddress('127.0.0.1', port),
      clock,
      listener: {},
      receiveBufferBytes: 65_536,
    });

    it('finds a free pair of ports, the even one for RTP', async () => {
      for (let round = 0; round < 8; round++) {
        const { rtp, rtcp } = await bindPair(provider, pairOptions(0), false);
        opened.push(rtp, rtcp, (await open()).socket);
        expect([rtp.address.port % 2, rtcp.address.port - rtp.address.port]).toEqual([0, 1]);
      }
    });

    it('names a port that is in use, and leaves its neighbour free', async () => {
      const { rtp, rtcp } = await bindPair(provider, pairOptions(0), false);
      opened.push(rtcp);
      await rtp.close();
      await expect(bindPair(provider, pairOptions(rtp.address.port), false)).rejects.toThrow(
        `Cannot bind ${rtcp.address.text} for RTCP: the port is already in use`,
      );
      expect((await open(rtp.address.text)).address).toEqual(rtp.address);
    });
  });
}
