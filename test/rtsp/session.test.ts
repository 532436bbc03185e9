// Each case is a kind of camera from other clients' bug reports.
import { describe, expect, it } from 'vitest';
import { makeAddress } from '../../src/wire/address.js';
import { HOST, mockCamera, URL, watch } from './mock-camera.js';
import { expectPlaying, header, on, tracksAt } from './quirks.js';

describe('choosing the transport', () => {
  const refusing = (pattern) =>
    on(
      'SETUP',
      (reply, { headers }) =>
        void (pattern.test(headers.transport) && (reply.status = '461 Unsupported Transport')),
    );
  const answeringTcp = on('SETUP', (reply, _, link) => {
    link.tracks[link.track] = { channel: 2 * link.track };
    reply.headers.Transport = `RTP/AVP/TCP;interleaved=${2 * link.track}-${2 * link.track + 1}`;
  });

  it.each([
    ['udp', 'UDP works', {}, 1000],
    ['tcp', 'UDP is refused', refusing(/client_port/), 1300],
    ['tcp', 'UDP never arrives', { noUdp: true }, 3600],
    ['tcp', 'UDP comes from a host that was not named', { udpFrom: '192.0.2.99' }, 3600],
    [
      'udp',
      'UDP comes from the source that it named',
      {
        udpFrom: '192.0.2.99',
        ...on('SETUP', (reply) => void (reply.headers.Transport += ';source=192.0.2.99')),
      },
      1000,
    ],
    ['tcp', 'it answers UDP with TCP', answeringTcp, 1000],
  ])('takes %s when %s', async (transport, _, quirks, ms) => {
    const watched = await watch(quirks, {}, ms);
    expectPlaying(watched);
    expect(watched.harness.events('camera.playing')[0]).toMatchObject({
      transport,
      tracks: ['h264', 'pcma'],
    });
  });

  it('comes back to UDP, and waits longer, for a camera with no TCP that is slow to begin', async () => {
    const quirks = { ...refusing(/TCP/), packet: (fields, _, frame) => (frame < 100 ? [] : fields) };
    const { harness } = await watch(quirks, {}, 10_000);
    expect(harness.events('camera.playing')).toMatchObject([{ transport: 'udp' }]);
  });

  it('keeps to the one that it was given', async () => {
    const { requests, harness } = await watch({ noUdp: true }, { transport: 'udp' }, 30_000);
    expect(requests('SETUP').filter(({ headers }) => /TCP/.test(headers.transport))).toEqual([]);
    expect(harness.events('camera.lost')).toMatchObject([{ reason: 'no media came over UDP' }]);
  });
});

describe('the session', () => {
  it('plays the video of a camera that refuses its own audio', async () => {
    const { of, harness } = await watch({ urls: [`${URL}/track1`] });
    expect([of('video').length > 20, of('audio').length]).toEqual([true, 0]);
    expect(harness.events('warning')).toMatchObject([{ code: 'track-skipped' }]);
  });

  it('plays a lone track that has no control', async () => {
    const { of } = await watch({
      sdp: 'm=video 0 RTP/AVP 96\r\na=rtpmap:96 H264/90000\r\n',
      urls: [`${URL}/`],
    });
    expect(of('video').length).toBeGreaterThan(20);
  });

  it('asks only for the video, if told to', async () => {
    const { requests } = await watch({}, { media: 'video' });
    expect(requests('SETUP').map(({ url }) => url)).toEqual([`${URL}/track1`]);
  });

  it.each([
    ['takes GET_PARAMETER', {}],
    [
      'lists GET_PARAMETER but refuses it',
      on('GET_PARAMETER', (reply) => void (reply.status = '400 Bad Request')),
    ],
    [
      'does not answer keep-alives',
      { reply: ({ method, headers }) => !(headers.session && /OPTIONS|GET_PARAMETER/.test(method)) },
    ],
  ])('stays alive with a camera that times out in 5 s and %s', async (_, quirks) => {
    const { camera, of } = await watch({ timeout: 5, ...quirks }, {}, 30_010);
    expect([camera.sessions, of('audio').length]).toEqual([1, 750]);
  });

  it('sends receiver reports over UDP, and answers a camera that asks whether it is there', async () => {
    const { camera, harness, requests } = await watch();
    camera.links[0].write(Buffer.from('OPTIONS * RTSP/1.0\r\nCSeq: 41\r\n\r\n'));
    await harness.advance(5000);
    expect(requests('RTSP/1.0')).toMatchObject([{ url: '200', headers: { cseq: '41' } }]);
    // For each track, one from either port to open a NAT, and one more after 5 s.
    expect(camera.rtcp.map(({ data }) => data[1])).toEqual(Array(6).fill(201));
  });

  it.each([
    ['answers', {}],
    ['does not answer', on('TEARDOWN', () => false)],
  ])('ends with TEARDOWN, to a camera that %s', async (_, quirks) => {
    const { harness, requests } = await watch(quirks);
    await harness.stop();
    expect(requests('TEARDOWN')).toMatchObject([{ url: `${URL}/`, headers: { session: 'S1' } }]);
    expect(harness.clock.now()).toBeLessThanOrEqual(1500);
  });

  it('follows a redirection, but takes the password to no other host', async () => {
    const auth = { user: 'u', password: 'p' };
    const moved = (to) => ({
      auth,
      ...on(
        'DESCRIBE',
        (reply) => void Object.assign(reply, { status: '302 Moved', headers: { Location: to } }),
      ),
    });
    const near = await watch(moved(`rtsp://${HOST}:8554/main`), { url: `rtsp://u:p@${HOST}/main` }, 0);
    await mockCamera(
      near.harness.clock,
      { auth, urls: tracksAt(`rtsp://${HOST}:8554/main/`) },
      makeAddress(HOST, 8554),
    );
    await near.harness.advance(1300);
    expectPlaying(near);

    const far = await watch(moved('rtsp://192.0.2.8/main'), { url: `rtsp://u:p@${HOST}/main` }, 0);
    const other = await mockCamera(far.harness.clock, { auth }, makeAddress('192.0.2.8', 554));
    await expect(far.harness.advance(1000)).rejects.toThrow('it wants a user and a password');
    expect(other.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
  });

  it.each([
    [
      'it answers DESCRIBE with 404 Not?[2JFound; check the path in the URL',
      on('DESCRIBE', (reply) => void (reply.status = '404 Not\x1b[2JFound')),
    ],
    [
      'it offers no audio or video over plain RTP, only m=video 0 RTP/SAVP 96',
      { sdp: 'v=0\r\nm=video 0 RTP/SAVP 96\r\n' },
    ],
    [
      'it answers in HTTP; RTSP is usually on port 554',
      { write: () => Buffer.from('HTTP/1.1 400 Bad Request\r\n\r\n') },
    ],
    ['its headers are longer than the limit of 16384 bytes', header('OPTIONS', 'Server', 'x'.repeat(16_384))],
    ['its message is longer than the limit of 65536 bytes', header('DESCRIBE', 'Content-Length', 65_537)],
    ['what it sends is not RTSP', { write: () => Buffer.alloc(131_073) }],
    [
      'it redirects more than 3 times',
      on(
        'DESCRIBE',
        (reply) => void Object.assign(reply, { status: '301 Moved', headers: { Location: URL } }),
      ),
    ],
  ])('says once that %s', async (reason, quirks) => {
    const { harness, camera } = await watch(quirks, {}, 2000);
    expect(harness.events('camera.lost')).toMatchObject([{ reason }]);
    expect(camera.links.length).toBeGreaterThan(2);
  });
});
