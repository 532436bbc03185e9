import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { mockCamera, URL } from '../rtsp/mock-camera.js';
import { scratchFolder } from '../support/processes.js';
import { peer, startReceive, startSend } from './pair.js';
import { description, KEY, mediaLines, rtp } from './support.js';

describe('what a far end says', () => {
  async function told(bodies, set = {}) {
    const receive = await startReceive(set);
    const sender = await peer(receive.clock);
    for (const body of bodies) sender.send(description(body), 6004);
    for (const { ssrc = 1 } of bodies) sender.send(rtp(ssrc, 96), 6004);
    await receive.advance(6000);
    return { receive, sender };
  }

  it('adds no line, address or path to the file', async () => {
    const codec =
      'vp8/90000;a=1\r\nc=IN IP4 192.0.2.1;x\nm=audio 1=2;configuration-uri=/etc/passwd;b=file:///etc/passwd;max-fr=30';
    const { receive } = await told([{ codec, address: '192.0.2.1:9', port: 9, file: '../other.sdp' }]);
    expect(mediaLines(receive.file)).toEqual([
      'm=video PORT RTP/AVP 96',
      'c=IN IP4 127.0.0.1',
      'a=rtpmap:96 VP8/90000',
      'a=fmtp:96 max-fr=30',
    ]);
    expect(readdirSync(dirname(receive.file))).toEqual(['player.sdp']);
  });

  it.each([
    ['with a section past the limit', { codec: 'h264', section: { index: 8, count: 9 } }, {}],
    ['with a codec past the limit', { codec: `h264;a=${'b'.repeat(1000)}` }, {}],
    ['with another kind of media', { codec: 'h264', media: 'video 9 RTP/AVP 0\r\n' }, {}],
    ['in the clear, when there is a key', { codec: 'h264' }, { key: KEY }],
  ])('is ignored %s', async (_, body, set) => {
    const { receive } = await told([body], set);
    expect(existsSync(receive.file)).toBe(false);
  });

  it('gives the player one stream for a section, and rewrites the file at most once a second', async () => {
    const { receive, sender } = await told([{ codec: 'h264' }, { codec: 'vp8', ssrc: 2 }]);
    expect(receive.drops()['player-busy']).toBe(1);
    for (let i = 1; i <= 100; i++) {
      sender.send(description({ codec: i % 2 ? 'vp8' : 'h265' }), 6004);
      sender.send(rtp(1, 96, i), 6004);
      await receive.advance(20);
    }
    expect(receive.events('player.described').length).toBeLessThanOrEqual(4);
    await receive.advance(1000);
    expect(mediaLines(receive.file)).toContain('a=rtpmap:96 H265/90000');
  });
});

describe('with a sender that describes nothing', () => {
  it.each([
    ['rtp://[::]:6004?codec=h264', 97, 'a=rtpmap:97 H264/90000'],
    ['rtp://[::]:6004', 33, 'a=rtpmap:33 MP2T/90000'],
  ])('writes the file from %s and payload type %d', async (listen, type, line) => {
    const receive = await startReceive({ listen });
    const sender = await peer(receive.clock);
    for (let i = 0; i < 3; i++) await (sender.send(rtp(1, type, i), 6004), receive.advance(1000));
    expect(mediaLines(receive.file)).toContain(line);
  });

  it('says what is missing', async () => {
    const receive = await startReceive();
    const sender = await peer(receive.clock);
    for (let i = 0; i < 5; i++) await (sender.send(rtp(1, 96, i), 6004), receive.advance(1000));
    expect(receive.events('warning').at(-1).message).toContain('add ?codec=h264');
  });
});

describe("the player's file", () => {
  it('keeps the addresses of one that the user wrote, and a copy of it', async () => {
    const file = join(scratchFolder(), 'mine.sdp');
    const text = 'v=0\nc=IN IP4 127.0.0.5\nm=audio 7010 RTP/AVP 0\nm=video 7020 RTP/AVP 100\n';
    writeFileSync(file, text);
    const receive = await startReceive({ player: file });
    await mockCamera(receive.clock);
    await startSend(receive, URL);
    await receive.advance(500);
    expect(receive.events('player.described')[0].streams).toMatchObject([
      { address: '127.0.0.5:7020' },
      { address: '127.0.0.5:7010' },
    ]);
    expect(readFileSync(`${file}.old`, 'utf8')).toBe(text);
  });

  it('is refused at the start if it could not be written', async () => {
    await expect(startReceive({ player: join(scratchFolder(), 'missing/player.sdp') })).rejects.toThrow(
      'cannot be written: there is no such folder',
    );
  });
});
