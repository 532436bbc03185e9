import { describe, expect, it } from 'vitest';
import { KEY } from '../../bench/hardening/rig.js';
import { rtpBytes } from '../support/packets.js';
import { FAR, NEAR, world } from './world.js';

const TROUBLES = {
  'the encoder takes a new SSRC': (w) => void (w.encoder.ssrc = 2),
  'the encoder restarts on a new port and numbers afresh': async (w) =>
    Object.assign(w.encoder, { socket: await w.peer(), sequence: 64_000 }),
  'the NAT rebinds to new ports': (w) => w.rebind(),
  'the NAT rebinds to a new host': (w) => w.rebind('127.0.0.4'),
  'the receiver restarts': (w) => w.restartReceiver(),
  'the sender restarts and the encoder takes a new SSRC': async (w) => {
    await w.restartSender();
    w.encoder.ssrc = 2;
  },
  'both are suspended for a minute': (w) => w.clock.skipTo(w.clock.now() + 60_000),
};

describe.each([{}, { key: KEY }])('a call with %j', (set) => {
  it.each(Object.keys(TROUBLES))('loses nothing and trips nothing when %s', async (name) => {
    const w = await world(set);
    await w.advance(20_005);
    await TROUBLES[name](w);
    expect(await w.lostIn(40_000)).toBe(0);
    expect(w.breakerEvents()).toEqual([]);
    expect(w.playedRtcp.filter(({ type }) => type === 'bye')).toEqual([]);
    const row = w.sender.pipeline.streams().find(({ ssrc }) => ssrc === w.encoder.ssrc);
    expect(row).toMatchObject({ breaker: 'ok', lossFraction: 0 });
    expect(row.rttMs).toBeLessThan(2);
  });
});

describe('a sender that restarts under the same SSRC', () => {
  it('goes on without SRTP', async () => {
    const w = await world();
    await w.advance(20_005);
    await w.restartSender();
    expect([await w.lostIn(40_000), w.breakerEvents()]).toEqual([0, []]);
  });

  it('is told to take a new key once it repeats SRTP indexes', async () => {
    const w = await world({ key: KEY });
    await w.advance(20_005);
    await w.restartSender();
    expect(await w.lostIn(2000)).toBe(100);
    expect(w.receiver.events('warning').at(-1).message).toContain('needs a new key');
  });
});

describe('a second source with the same SSRC', () => {
  it.each([
    ['sender', NEAR],
    ['receiver', FAR],
  ])(
    'is kept from the player by %s after one packet, and takes over when the first stops',
    async (name, to) => {
      const w = await world();
      await w.advance(5010);
      const rival = await w.peer();
      let sequence = 0;
      w.clock.every(20, () => rival.send(rtpBytes({ ssrc: 1, sequence: sequence++, payloadType: 8 }), to));
      await w.advance(20_000);
      const count = (type) => w.played.filter(({ payloadType }) => payloadType === type).length;
      expect([count(0), count(8), w.breakerEvents()]).toEqual([w.sent, 1, []]);
      expect(w[name].drops()['ssrc-collision']).toBe(999);
      w.encoder.ssrc = 2;
      await w.advance(3000);
      expect(count(8)).toBeCloseTo(100, -1);
    },
  );
});

describe('trouble on the sending machine', () => {
  it('packets too large to send are counted, and are not taken for network loss', async () => {
    const w = await world({ key: KEY });
    w.clock.every(500, () => (w.encoder.bytes = 65_507));
    w.clock.every(20, () => (w.encoder.bytes = 200));
    await w.advance(30_010);
    expect(w.sender.drops()['too-large']).toBe(w.sent - w.played.length);
    expect(w.sender.drops()['too-large']).toBeGreaterThan(50);
    expect(w.sender.pipeline.streams()).toMatchObject([{ breaker: 'ok', lossFraction: 0 }]);
    expect(w.sender.events('warning').filter(({ code }) => code === 'too-large').length).toBeLessThanOrEqual(
      4,
    );
  });

  it('a flood that overflows its receive buffer does not stop the stream for good', async () => {
    const w = await world({}, { sender: { 'in.receiveBuffer': '4KiB' } });
    const flooder = await w.peer();
    const { socket } = w.encoder;
    w.encoder.socket = {
      ...socket,
      send(data, to) {
        if (w.sent % 3 === 0) flooder.send(new Uint8Array(5000), to);
        socket.send(data, to);
      },
    };
    expect(await w.lostIn(60_000)).toBe(1000);
    w.encoder.socket = socket;
    expect([await w.lostIn(20_000), w.breakerEvents()]).toEqual([0, []]);
    expect(w.sender.drops()['kernel-buffer-full']).toBe(1000);
  });
});
