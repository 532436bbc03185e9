import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseRtcp } from '../../src/wire/index.js';
import { HOST, isConsecutive, mockCamera, PPS, SPS, URL } from '../rtsp/mock-camera.js';
import { scratchFolder } from '../support/processes.js';
import { peer, play, startReceive, startSend } from './pair.js';
import { cameraPair, KEY, mediaLines, rtp } from './support.js';

describe('a camera, through send and receive', () => {
  it.each([{}, { key: KEY }])("gets the player's file written, with %j", async (set) => {
    const { receive } = await cameraPair(set);
    expect(mediaLines(receive.file)).toEqual([
      'm=video PORT RTP/AVP 96',
      'c=IN IP4 127.0.0.1',
      'a=rtpmap:96 H264/90000',
      `a=fmtp:96 packetization-mode=1;sprop-parameter-sets=${SPS.toString('base64')},${PPS.toString('base64')}`,
      'm=audio PORT RTP/AVP 8',
      'c=IN IP4 127.0.0.1',
      'a=rtpmap:8 PCMA/8000',
    ]);
    const player = await play(receive);
    await receive.advance(10_000);
    for (const [{ packets, rtcp }, type] of [
      [player.video, 96],
      [player.audio, 8],
    ]) {
      expect(new Set(packets().map(({ payloadType }) => payloadType))).toEqual(new Set([type]));
      expect(packets().length >= 250 && isConsecutive(packets())).toBe(true);
      const reports = rtcp.received
        .flatMap(({ data }) => parseRtcp(data))
        .filter((packet) => packet.type === 'sr');
      expect(new Set(reports.map(({ ssrc }) => ssrc))).toEqual(new Set([packets()[0].ssrc]));
    }
    expect(receive.events('player.described')).toHaveLength(1);
  });

  it('writes the file once, with both tracks, when the video begins 4 s after the audio', async () => {
    const { receive } = await cameraPair(
      {},
      { packet: (fields, track, frame) => (track === 0 && frame < 100 ? [] : fields) },
    );
    await receive.advance(3400);
    expect(existsSync(receive.file)).toBe(false);
    await receive.advance(2000);
    expect(receive.events('player.described')).toMatchObject([
      { streams: [{ codec: 'h264' }, { codec: 'pcma' }] },
    ]);
  });

  it.each([{}, { key: KEY }])(
    'goes on as one stream at the player when send restarts, with %j',
    async (set) => {
      const { receive, send } = await cameraPair(set);
      const { video } = await play(receive);
      await receive.advance(1000);
      await send.stop();
      await receive.advance(2000);
      const before = video.packets().length;
      await startSend(receive, URL, set);
      await receive.advance(1000);
      const packets = video.packets();
      expect(packets.length - before).toBeGreaterThan(20);
      expect([new Set(packets.map(({ ssrc }) => ssrc)).size, isConsecutive(packets)]).toEqual([1, true]);
      expect(((packets.at(-1).timestamp - packets[0].timestamp) | 0) / 90).toBeCloseTo(
        packets.at(-1).timeMs - packets[0].timeMs,
        -2,
      );
      expect(receive.events('player.described')).toHaveLength(1);
    },
  );

  it.each([
    [3, {}],
    [70, {}],
    [3, { fallback: [URL] }],
    [70, { fallback: [URL] }],
  ])('goes on at the player after the camera was off for %d s, with %j', async (seconds, set) => {
    const receive = await startReceive({ key: KEY });
    const camera = await mockCamera(receive.clock);
    const send = await startSend(receive, URL, { key: KEY, ...set });
    await receive.advance(500);
    const player = await play(receive);
    await receive.advance(1000);
    camera.stop();
    await receive.advance(seconds * 1000);
    camera.listen();
    const backMs = receive.clock.now();
    await receive.advance(4000);
    for (const [media, ticksPerMs] of [
      ['video', 90],
      ['audio', 8],
    ] as const) {
      const packets = player[media].packets();
      expect(packets.filter(({ timeMs }) => timeMs > backMs).length).toBeGreaterThan(45);
      expect([new Set(packets.map(({ ssrc }) => ssrc)).size, isConsecutive(packets)]).toEqual([1, true]);
      expect(((packets.at(-1).timestamp - packets[0].timestamp) | 0) / ticksPerMs).toBeCloseTo(
        packets.at(-1).timeMs - packets[0].timeMs,
        -2,
      );
    }
    expect([receive.events('player.described').length, send.events('breaker.tripped')]).toEqual([1, []]);
  });

  it('keeps the file and its ports when receive restarts', async () => {
    const { receive } = await cameraPair();
    const [{ audio }, text] = [await play(receive), readFileSync(receive.file, 'utf8')];
    await receive.stop();
    const again = await startReceive({ player: receive.file }, receive.clock);
    const before = audio.received.length;
    await again.advance(1000);
    // Of the 25 packets in that second.
    expect(audio.received.length - before).toBeGreaterThanOrEqual(20);
    expect([readFileSync(receive.file, 'utf8'), readdirSync(dirname(receive.file))]).toEqual([
      text,
      ['player.sdp'],
    ]);
  });

  it('sends the video to an rtp:// player, and the audio two ports up', async () => {
    const receive = await startReceive({ player: 'rtp://127.0.0.1:7004' });
    const ports = await Promise.all([7004, 7006].map((port) => peer(receive.clock, port)));
    await mockCamera(receive.clock);
    await startSend(receive, URL);
    await receive.advance(1000);
    expect(ports.map(({ packets }) => [...new Set(packets().map(({ payloadType }) => payloadType))])).toEqual(
      [[96], [8]],
    );
  });

  it('says where the audio goes if receive itself listens two ports above the player', async () => {
    const receive = await startReceive({ listen: 'rtp://127.0.0.1:6004', player: 'rtp://127.0.0.1:6002' });
    const audio = await peer(receive.clock, 6006);
    await mockCamera(receive.clock);
    await startSend(receive, URL);
    await receive.advance(1000);
    expect(new Set(audio.packets().map(({ payloadType }) => payloadType))).toEqual(new Set([8]));
    expect(receive.events('warning').filter(({ code }) => code === 'section-moved')).toMatchObject([
      { message: expect.stringContaining('goes to 127.0.0.1:6006') },
    ]);
  });

  it('keeps the audio off the video port as soon as a late receive has answered', async () => {
    const first = await startReceive({ listen: 'rtp://[::]:6104' });
    await mockCamera(first.clock);
    await startSend(first, URL);
    await first.advance(3000);
    await startReceive({ player: 'rtp://127.0.0.1:7004' }, first.clock);
    const video = await peer(first.clock, 7004);
    await first.advance(1000);
    const strays = video.packets().filter(({ payloadType }) => payloadType !== 96);
    expect(video.packets().length).toBeGreaterThan(strays.length);
    expect(strays.filter(({ timeMs }) => timeMs > 3150)).toEqual([]);
  });

  it('plays only the video of a fallback, with the one password, and shows the player one picture', async () => {
    const receive = await startReceive();
    const urls = ['main/track1', 'main/track2', 'sub/track1', 'sub/track2'].map(
      (path) => `rtsp://${HOST}/${path}`,
    );
    const camera = await mockCamera(receive.clock, { auth: { user: 'u', password: 'hunter2' }, urls });
    await startSend(receive, `rtsp://u@${HOST}/main`, {
      fallback: [`rtsp://u@${HOST}/sub`],
      password: 'hunter2',
    });
    await receive.advance(500);
    expect(
      camera.requests
        .filter(({ method }) => method === 'SETUP')
        .map(({ url }) => url)
        .sort(),
    ).toEqual(urls.slice(0, 3));
    const { video } = await play(receive);
    await receive.advance(4000);
    expect(video.packets().filter(({ marker }) => marker)).toHaveLength(100);
  });
});

it("tells apart the sections of an encoder's SDP that have the same payload type", async () => {
  const source = join(scratchFolder(), 'encoder.sdp');
  const aac = 'a=rtpmap:96 MPEG4-GENERIC/48000/2\r\na=fmtp:96 mode=AAC-hbr;config=1190';
  writeFileSync(
    source,
    `v=0\r\nc=IN IP4 127.0.0.1\r\nm=audio 5006 RTP/AVP 96\r\n${aac}\r\nm=video 5004 RTP/AVP 96\r\na=rtpmap:96 H265/90000\r\n`,
  );
  const receive = await startReceive();
  await startSend(receive, source);
  const encoder = await peer(receive.clock);
  encoder.send(rtp(1, 96), 5004);
  encoder.send(rtp(2, 96), 5006);
  await receive.advance(1000);
  expect(mediaLines(receive.file).filter((line) => line[0] !== 'c')).toEqual([
    'm=audio PORT RTP/AVP 96',
    ...aac.split('\r\n'),
    'm=video PORT RTP/AVP 96',
    'a=rtpmap:96 H265/90000',
  ]);
});
