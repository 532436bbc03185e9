import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { afterEach, describe, expect, it } from 'vitest';
import { RealClock } from '../../src/core/clock/real.js';
import { addonPath } from '../../src/net/native/binding.js';
import { lacks, lacksNamespaces } from '../support/needs.js';
import { inNamespace } from '../support/scripts.js';
import { blockFor, nativeIfPossible, openRecorder, pattern, until } from '../support/sockets.js';

const native = nativeIfPossible();
const clock = new RealClock();

describe.skipIf(!native)('native sockets', () => {
  const opened = [];
  const open = async (bind?, options = {}) => {
    const recorder = await openRecorder(native, bind, { clock, ...options });
    opened.push(recorder.socket);
    return recorder;
  };
  afterEach(() => Promise.all(opened.splice(0).map((socket) => socket.close())));

  it('gives the time of arrival, not of reading, when the event loop was blocked', async () => {
    const [a, b] = [await open(), await open()];
    // Linux turns timestamps on in the background.
    await sleep(200);
    a.send(pattern(10), b.address);
    void a.socket.flush();
    blockFor(400);
    await until(() => b.received.length === 1);
    expect(b.received[0].timeMs).toBeGreaterThan(a.sent[0].timeMs - 1);
    expect(b.received[0].timeMs).toBeLessThan(clock.now() - 200);
  });

  it('counts every datagram of a burst larger than the receive buffer, though none follows it', async () => {
    const [a, b] = [
      await open(undefined, { segmentation: false }),
      await open(undefined, { receiveBufferBytes: 8192 }),
    ];
    for (let count = 0; count < 200; count++) a.send(pattern(1200), b.address);
    await until(() => b.overflowed > 0 && b.received.length + b.overflowed === 200);
    expect(b.socket.receiveBufferBytes).toBe(8192);
    expect(b.received.length).toBeLessThan(20);
  });

  it('lets other work run between the batches of a backlog', async () => {
    const [a, b] = [await open(), await open()];
    for (let count = 0; count < 200; count++) a.send(pattern(10), b.address);
    const seen = [0];
    while (seen.at(-1) < 200)
      seen.push(await new Promise((done) => setImmediate(() => done(b.received.length))));
    expect(Math.max(...seen.slice(1).map((count, turn) => count - seen[turn]))).toBeLessThanOrEqual(128);
  });

  it('holds reading back for the latency budget, and wakes again after going idle', async () => {
    const [a, b] = [await open(), await open(undefined, { latencyBudgetMs: 100 })];
    for (let round = 1; round <= 2; round++) {
      const startMs = clock.now();
      a.send(pattern(10), b.address);
      await until(() => b.received.length === 2 * round - 1);
      a.send(pattern(10), b.address);
      await until(() => b.received.length === 2 * round);
      expect(clock.now() - startMs).toBeGreaterThan(50);
      await sleep(250);
    }
  });

  it('with `auto`, splits runs into the datagrams that were sent, a bounded number a turn', async () => {
    const [a, b] = [await open(), await open(undefined, { latencyBudgetMs: 'auto' })];
    // Each run of equal sizes ends with a shorter one, and an empty datagram lies between.
    const sizes = Array.from({ length: 30 }, () => [...Array(19).fill(1201), 333, 0]).flat();
    const sent = sizes.map((bytes, index) => new Uint8Array(bytes).fill(index));
    for (const data of sent.slice(0, 20)) a.send(data, b.address);
    await until(() => b.received.length === 20);
    for (const data of sent.slice(20)) a.send(data, b.address);
    const seen = [20];
    while (seen.at(-1) < sent.length)
      seen.push(await new Promise((done) => setImmediate(() => done(b.received.length))));
    expect(Buffer.concat(b.received.map(({ data }) => data)).equals(Buffer.concat(sent))).toBe(true);
    expect(b.received.map(({ data }) => data.length)).toEqual(sizes);
    expect(Math.max(...seen.slice(1).map((count, turn) => count - seen[turn]))).toBeLessThanOrEqual(256);
  });

  it('reads nothing when a rest ends after the reading has', async () => {
    const [a, b] = [await open(), await open(undefined, { latencyBudgetMs: 100 })];
    a.send(pattern(10), b.address);
    await until(() => b.received.length === 1);
    await b.socket.stopReading();
    a.send(pattern(10), b.address);
    await sleep(250);
    expect(b.received).toHaveLength(1);
  });

  it('frees the sockets of a worker thread that is terminated, or that exits while reading', async () => {
    const a = await open();
    const source = `
      const { parentPort, workerData } = require('node:worker_threads');
      const addon = require(workerData.path);
      const endpoint = new Int32Array(7);
      addon.encodeAddress('127.0.0.1', 0, endpoint);
      const watcher = () => workerData.exits ? process.exit() : addon.receive(fd, 64);
      const fd = addon.open(endpoint, 65536, watcher);
      addon.watch(watcher, 1);
      parentPort.postMessage(new DataView(endpoint.buffer).getUint16(2));`;
    const runWorker = async (exits) => {
      const worker = new Worker(source, { eval: true, workerData: { path: addonPath(), exits } });
      const ended = once(worker, 'exit');
      const [port] = await once(worker, 'message');
      for (let count = 0; count < 100; count++) a.send(pattern(10), `127.0.0.1:${port}`);
      if (!exits) await worker.terminate();
      await ended;
    };
    await runWorker(false);
    const descriptors = readdirSync('/proc/self/fd').length;
    for (const exits of [true, false, true, false]) await runWorker(exits);
    expect(readdirSync('/proc/self/fd').length).toBe(descriptors);
  });
});

describe.skipIf(!native || lacksNamespaces() || lacks('tc', 'nft'))(
  'native sockets on a troubled link',
  () => {
    /** Sends `count` datagrams of 1400 bytes over the loopback of a namespace that `setup` has prepared. */
    function burst(setup, options) {
      const args = inNamespace(`ip link set lo up && ${setup}`, 'support/socket-burst.ts', options);
      return JSON.parse(execFileSync('unshare', args, { encoding: 'utf8' }));
    }

    it('sends datagrams one by one when the kernel refuses to segment them', () => {
      const result = burst('ip link set lo mtu 1280', { count: 20 });
      expect(result).toMatchObject({ sent: 20, received: 20, undelivered: {}, segments: false });
    });

    it('puts the DSCP and ECN bits in the IP header', () => {
      const rule = 'add table ip t; add chain ip t c { type filter hook output priority 0; };';
      const setup = `nft '${rule} add rule ip t c ip dscp ef ip ecn ect0 accept; add rule ip t c drop'`;
      expect(burst(setup, { count: 5, dscp: 46, ecn: 2 })).toMatchObject({ sent: 5, received: 5 });
      expect(burst(setup, { count: 5, dscp: 0, ecn: 2 })).toMatchObject({
        sent: 0,
        undelivered: { EPERM: 5 },
      });
    });

    it("counts what the interface's queue drops, and leaves it for the far end to report as lost", () => {
      const result = burst('tc qdisc add dev lo root tbf rate 1mbit burst 3000 limit 6000', { count: 100 });
      expect(result.undelivered.ENOBUFS).toBeGreaterThan(0);
      expect(result.sent).toBe(100);
      expect(result.received).toBeLessThan(100);
    });

    it('queues a bounded number of datagrams while the send buffer is full, and then sends them', () => {
      const setup = 'tc qdisc add dev lo root tbf rate 10mbit burst 3000 limit 10000000';
      const result = burst(setup, { count: 2000, bufferBytes: 16_384, segmentation: false });
      expect(result.sent).toBeGreaterThanOrEqual(1024);
      expect(result.undelivered).toEqual({ EAGAIN: 2000 - result.sent });
      expect(result.blocked).toEqual([true, false]);
    });

    it('counts datagrams that have no route', () => {
      const result = burst('true', { count: 5, to: '203.0.113.1:5004' });
      expect(result).toMatchObject({ sent: 0, undelivered: { ENETUNREACH: 5 }, segments: true });
    });
  },
);
