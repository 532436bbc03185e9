// The shipped `sender` and `receiver`, joined by the virtual clock's emulated network.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createPipeline } from '../../src/index.js';
import { testPipeline } from '../../src/testing/index.js';
import { parseRtcp, parseRtp } from '../../src/wire/index.js';
import { scratchFolder } from '../support/processes.js';

const [NEAR, FAR, PLAYER] = ['127.0.0.1:5004', '127.0.0.1:6004', '127.0.0.1:7004'];
const KEY = Buffer.alloc(30, 7).toString('base64');

/** An encoder and a player that know nothing of RTCP, and a way to start either relay between them. */
async function world(source = 'test-source rate=300kbit/s ssrc=1 sequence=65000') {
  const launch = `${source} name=camera ! udp-sink to=${NEAR}  udp-source name=player bind=${PLAYER} mux=false ! app-sink optional=true`;
  const ends = await testPipeline({ launch });
  const { clock } = ends;
  const [sent, arrived] = [ends.watch<any>('camera.out'), ends.watch<any>('player.out')];
  return {
    ...ends,
    sent,
    media: () => arrived.filter(({ to }) => to.port === 7004),
    rtcp: () => arrived.filter(({ to }) => to.port === 7005).flatMap(({ data }) => parseRtcp(data)),
    sender: (set = {}, env = {}) =>
      testPipeline('sender', { clock, env, set: { listen: NEAR, to: FAR, ...set } }),
    receiver: (set = {}, env = {}) =>
      testPipeline('receiver', { clock, env, seed: clock.now(), set: { listen: FAR, to: PLAYER, ...set } }),
  };
}

const hex = (datagrams) => datagrams.map(({ data }) => Buffer.from(data).toString('hex', 0, 40));
const breakerEvents = (harness) => harness.events().filter(({ type }) => type.startsWith('breaker.'));

describe('sender and receiver', () => {
  it.each([{}, { mux: true }, { key: KEY }])(
    'pass a healthy stream unaltered and on time, with %j',
    async (set) => {
      const w = await world('test-source rate=300kbit/s ssrc=1 sequence=65000 duration=2min');
      const [receiver, sender] = [await w.receiver(set), await w.sender(set)];
      await w.advance(121_000);
      expect(hex(w.media())).toEqual(hex(w.sent));
      expect(w.media().map(({ timeMs }) => timeMs)).toEqual(w.sent.map(({ timeMs }) => timeMs));
      expect([breakerEvents(sender), sender.drops(), receiver.drops()]).toEqual([[], {}, {}]);
    },
  );

  it('cease 15 s after the receiver has gone, and resume without blaming the gap on the network', async () => {
    const w = await world();
    const [receiver, sender] = [await w.receiver(), await w.sender()];
    await w.advance(20_000);
    await receiver.stop();
    await w.advance(20_000);
    const [trip] = sender.events('breaker.tripped');
    expect(trip).toMatchObject({ rule: 'rtcp-timeout', ssrc: 1 });
    expect(trip.time).toBeCloseTo(35, 0);

    await w.receiver();
    await w.advance(80_000);
    const after = breakerEvents(sender).filter(({ time }) => time > trip.time);
    expect(after).toMatchObject([{ type: 'breaker.resumed' }]);
    expect(after[0].time - trip.time).toBeGreaterThanOrEqual(15);
    expect(parseRtp(w.media().at(-1).data).sequence).toBe(parseRtp(w.sent.at(-1).data).sequence);
    expect(sender.pipeline.streams()).toMatchObject([{ breaker: 'ok', lossFraction: 0 }]);
  });

  it('do not end the player when the sender is restarted', async () => {
    const w = await world();
    const [receiver, sender] = [await w.receiver(), await w.sender()];
    const heard = receiver.watch<any>('rtp/rtcp.out');
    await w.advance(10_000);
    await sender.stop();
    const second = await w.sender();
    await w.advance(60_000);
    expect(heard.flatMap(({ packets }) => packets).filter(({ type }) => type === 'bye')).toMatchObject([
      { ssrcs: [1] },
    ]);
    expect(new Set(w.rtcp().map(({ type }) => type))).toEqual(new Set(['sr', 'sdes']));
    expect(breakerEvents(second)).toEqual([]);
  });

  it('take the key from the environment, and pass nothing under a wrong one', async () => {
    const w = await world();
    const receiver = await w.receiver({}, { RTPIPE_SRTP_KEY: Buffer.alloc(30, 8).toString('base64') });
    const sender = await w.sender({}, { RTPIPE_SRTP_KEY: KEY });
    await w.advance(2000);
    expect(w.media()).toEqual([]);
    expect(Object.values(receiver.drops('rtp/unprotect'))[0]).toBeGreaterThan(50);
    expect(JSON.stringify([sender.events(), sender.pipeline.graph(), sender.pipeline.stats()])).not.toContain(
      KEY,
    );
  });
});

describe('SDP files', () => {
  const section = (kind, port, map, ...lines) => [
    `m=${kind} ${port} RTP/AVP 96`,
    `a=rtpmap:96 ${map}`,
    ...lines,
  ];
  function sdpFile(...sections) {
    const path = join(scratchFolder(), 'file.sdp');
    writeFileSync(
      path,
      ['v=0', 'o=- 0 0 IN IP4 127.0.0.1', 's=-', 'c=IN IP4 127.0.0.1', 't=0 0', ...sections.flat(), ''].join(
        '\r\n',
      ),
    );
    return path;
  }
  async function optionsOf(name, set) {
    const { elements } = (await createPipeline(name, { set })).graph();
    return Object.fromEntries<any>(elements.map(({ id, options }) => [id, options]));
  }
  const encoderSdp = () =>
    sdpFile(section('video', 5004, 'VP8/90000'), section('audio', 5010, 'opus/48000/2'));

  it('give each media section its own session, with its port and clock rate', async () => {
    expect(await optionsOf('sender', { sdp: encoderSdp(), to: FAR, rate: 'auto' })).toMatchObject({
      'sdp/video/in': { bind: '127.0.0.1:5004' },
      'sdp/video/out': { to: '127.0.0.1:6004' },
      'sdp/audio/in': { bind: '127.0.0.1:5010' },
      'sdp/audio/out': { to: '127.0.0.1:6006' },
      'sdp/audio/rtp/parse': { clockRate: { 96: 48_000 } },
      'sdp/audio/rtp/pace': { rate: 'auto' },
    });
  });

  it('switch the breakers off only by the far end’s answer, never by the encoder’s SDP', async () => {
    const silent = () => sdpFile(section('video', 6004, 'VP8/90000', 'b=RR:0'));
    const responseWith = async (set) =>
      (await optionsOf('sender', { listen: NEAR, to: FAR, ...set }))['sdp/video/rtp/breaker'].response;
    expect(await responseWith({ sdp: silent() })).toBeUndefined();
    expect(await responseWith({ answer: silent() })).toBe('off');
    expect(await responseWith({ answer: silent(), breaker: 'cease' })).toBe('cease');
    expect(
      await responseWith({ answer: sdpFile(section('video', 6004, 'VP8/90000', 'a=rtcp:6005')) }),
    ).toBeUndefined();
  });

  it('apply what the answer agreed', async () => {
    const agreed = [
      'a=rtcp-mux',
      'a=rtcp-fb:* ack ccfb',
      'a=rtcp-fb:* trr-int 2000',
      'a=ecn-capable-rtp: rtp',
    ];
    const answer = sdpFile(['m=video 6100 RTP/AVPF 96', 'a=rtpmap:96 VP8/90000', ...agreed]);
    expect(await optionsOf('sender', { listen: NEAR, answer })).toMatchObject({
      'sdp/video/out': { to: '127.0.0.1:6100', mux: true },
      'sdp/video/rtp/breaker': { trrInterval: '2000ms' },
      'sdp/video/rtp/ecn': {},
    });
  });

  it('carry the SRTP key in a=crypto', async () => {
    const sdp = sdpFile(
      section('video', 5004, 'VP8/90000', `a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:${KEY}`),
    );
    const w = await world('test-source rate=300kbit/s duration=1s');
    await w.receiver({ key: KEY });
    const sender = await w.sender({ sdp });
    await w.advance(2000);
    expect(hex(w.media())).toEqual(hex(w.sent));
    expect(JSON.stringify(sender.pipeline.graph())).not.toContain(KEY);
  });

  it('never send in the clear to a far end whose answer uses SRTP', async () => {
    const answer = sdpFile(
      section('video', 6004, 'VP8/90000', `a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:${KEY}`),
    );
    await expect(optionsOf('sender', { listen: NEAR, answer })).rejects.toThrow('the answer uses SRTP');
    const key = Buffer.alloc(30, 8).toString('base64');
    expect(await optionsOf('sender', { listen: NEAR, answer, key })).toHaveProperty([
      'sdp/video/rtp/protect',
    ]);
  });

  it.each([
    ['sender', () => ({ sdp: encoderSdp() }), 'say where the media goes'],
    ['sender', () => ({ sdp: 'absent.sdp', to: FAR }), 'absent.sdp: it cannot be read'],
    ['receiver', () => ({ listen: FAR, to: PLAYER, playerSdp: 'out.sdp' }), 'missing param "sdp"'],
  ])('say what %s lacks (%#)', async (name, set, message) => {
    await expect(createPipeline(name, { set: set() })).rejects.toThrow(message);
  });
});
