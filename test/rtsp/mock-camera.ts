// A camera on the virtual clock's network. It follows RFC 2326 until a test's quirks say otherwise.
import { createHash } from 'node:crypto';
import { rtspSource } from '../../elements/rtsp/rtsp-source.js';
import { makeDatagram } from '../../src/media/packets.js';
import { payloadOf } from '../../src/media/rewrite.js';
import { memorySockets } from '../../src/net/memory-network.js';
import { serveInMemory } from '../../src/net/tcp.js';
import { testElement } from '../../src/testing/index.js';
import { makeAddress } from '../../src/wire/address.js';
import { encodeRtcp, encodeRtp } from '../../src/wire/index.js';

export const HOST = '192.0.2.7';
export const URL = `rtsp://${HOST}/main`;
export const SPS = Buffer.from('6742c01f8c8d405017fcb00f08846a', 'hex');
export const PPS = Buffer.from('68ce3c80', 'hex');
export const SDP = `v=0
o=- 1 1 IN IP4 0.0.0.0
s=Camera
t=0 0
a=control:*
m=video 0 RTP/AVP 96
a=rtpmap:96 H264/90000
a=fmtp:96 packetization-mode=1; sprop-parameter-sets=${SPS.toString('base64')},${PPS.toString('base64')}
a=control:track1
m=audio 0 RTP/AVP 8
a=control:track2
`.replaceAll('\n', '\r\n');

/** A slice of this size, which begins its picture and holds the frame's number. */
export function slice(frame, bytes = 200) {
  const unit = Buffer.alloc(bytes, 1 + (frame % 200));
  unit.set([frame % 25 === 0 ? 0x65 : 0x41, 0x88]);
  return unit;
}

export function interleaved(channel, data) {
  return Buffer.concat([Buffer.of(0x24, channel, data.length >> 8, data.length & 0xff), data]);
}

function isAuthorized({ method, url, headers }, { user, password, algorithm = 'MD5', scheme }, nonce) {
  const given = headers.authorization ?? '';
  if (scheme === 'Basic') return given === `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
  const field = (name) => new RegExp(`\\b${name}="?([^",]*)`).exec(given)?.[1];
  const hash = (...parts) => createHash(algorithm.replace('-', '')).update(parts.join(':')).digest('hex');
  const middle = field('qop') ? [nonce, field('nc'), field('cnonce'), 'auth'] : [nonce];
  return (
    field('uri') === url &&
    field('response') === hash(hash(user, 'Cam, 1', password), ...middle, hash(method, url))
  );
}

/**
 * Quirks: `sdp`, `auth`, `urls` (that SETUP knows), `timeout`, `reply(request, reply, link)` to change a reply
 * or return false for none, `write(bytes)`, `frame(n)` for a frame's payloads, `packet(fields, track)`,
 * `channel(asked)` to send on, `noUdp`, `noRtcp`, `ntpSeconds` and `udpFrom`.
 */
export async function mockCamera(clock, quirks: any = {}, address = makeAddress(HOST, 554)) {
  const root = clock.root;
  const ignore = () => undefined;
  const camera = {
    quirks,
    requests: [],
    links: [],
    rtcp: [],
    failedLogins: 0,
    nonce: 'n1',
    silent: false,
    sessions: 0,
    stop: ignore as any,
    listen,
  };
  const udp = await memorySockets(root).open({
    bind: makeAddress(quirks.udpFrom ?? address.host, 0),
    clock: root,
    receiveBufferBytes: 1e6,
    listener: {
      received: (batch) => camera.rtcp.push(...batch),
      undelivered: ignore,
      overflowed: ignore,
      blocked: ignore,
      failed: ignore,
    },
  });
  udp.startReading();

  function send(link, track, isRtcp, data) {
    const { channel, port } = link.tracks[track];
    if (channel !== undefined)
      return link.write(interleaved((quirks.channel?.(channel) ?? channel) + isRtcp, data));
    const to = makeAddress('127.0.0.1', port + isRtcp);
    if (!quirks.noUdp) udp.send({ datagram: makeDatagram(data, 0), to, from: udp.address, ecn: 0, dscp: 0 });
  }

  function play(link) {
    // Each session has its own numbers, and one SSRC for both tracks.
    const ssrc = ++camera.sessions;
    const sequences = [65_500 + 20_000 * ssrc, 7 * ssrc];
    let frame = 0;
    const tick = () => {
      if (root.now() - link.heardMs > (quirks.timeout ?? 60) * 1000) link.timer?.cancel();
      for (const track of camera.silent ? [] : Object.keys(link.tracks).map(Number)) {
        const timestamp = (ssrc * 1e9 + frame * [3600, 320][track]) >>> 0;
        const ntp = { seconds: (quirks.ntpSeconds ?? 1000) + frame / 25, fraction: 0 };
        const report = {
          type: 'sr',
          ssrc,
          ntp,
          rtpTimestamp: timestamp,
          packetCount: 0,
          octetCount: 0,
          reports: [],
        };
        if (frame % 25 === 0 && !quirks.noRtcp) send(link, track, 1, encodeRtcp([report as any]));
        const payloads = track
          ? [Buffer.alloc(320, 0xd5)]
          : (quirks.frame?.(frame) ?? [...(frame % 25 ? [] : [SPS, PPS]), slice(frame)]);
        payloads.forEach((payload, index) => {
          const marker = track === 0 && index === payloads.length - 1;
          const fields = {
            ssrc,
            payloadType: [96, 8][track],
            sequence: sequences[track]++,
            timestamp,
            marker,
            payload,
          };
          for (const each of [quirks.packet?.(fields, track, frame) ?? fields].flat())
            send(link, track, 0, encodeRtp(each));
        });
      }
      frame++;
    };
    link.timer = root.every(40, tick);
    return tick;
  }

  function answer(request, link) {
    const { method, url, headers } = request;
    const { auth, urls = [`${URL}/track1`, `${URL}/track2`] } = quirks;
    if (auth && !isAuthorized(request, auth, camera.nonce)) {
      if (headers.authorization) camera.failedLogins++;
      const digest = `Digest realm="Cam, 1", nonce="${camera.nonce}"${auth.extra ?? ''}`;
      return {
        status: '401 Unauthorized',
        headers: { 'WWW-Authenticate': auth.scheme === 'Basic' ? 'Basic realm="x"' : digest },
      };
    }
    if (method === 'OPTIONS')
      return { headers: { Public: 'OPTIONS, DESCRIBE, SETUP, PLAY, TEARDOWN, GET_PARAMETER' } };
    if (method === 'DESCRIBE')
      return {
        headers: { 'Content-Type': 'application/sdp', 'Content-Base': `${url}/` },
        body: quirks.sdp ?? SDP,
      };
    if (method === 'SETUP') {
      if (!urls.includes(url)) return { status: '404 Not Found', headers: {} };
      const [channel, port] = [/interleaved=(\d+)/, /client_port=(\d+)/].map(
        (pattern) => pattern.exec(headers.transport)?.[1],
      );
      link.tracks[(link.track = urls.indexOf(url) % 2)] = channel
        ? { channel: Number(channel) }
        : { port: Number(port) };
      const ports = channel ? '' : `;server_port=${udp.address.port}-${udp.address.port}`;
      return {
        headers: { Session: `S1;timeout=${quirks.timeout ?? 60}`, Transport: headers.transport + ports },
      };
    }
    return { status: headers.session === 'S1' ? undefined : '454 Session Not Found', headers: {} };
  }

  function receive(link, text) {
    const [first, ...lines] = text.trim().split('\r\n');
    const [method, url] = first.split(' ');
    const headers = Object.fromEntries(
      lines.map((line) => line.split(/: (.*)/)).map(([name, value]) => [name.toLowerCase(), value]),
    );
    const request = { method, url, headers, text, timeMs: root.now() };
    camera.requests.push(request);
    if (method === 'RTSP/1.0' || camera.silent) return;
    const reply: any = answer(request, link);
    reply.headers = { CSeq: headers.cseq, ...reply.headers };
    const isAnswered = quirks.reply?.(request, reply, link) !== false;
    const { status = '200 OK', body = '' } = reply;
    if (status === '200 OK' && headers.session) link.heardMs = root.now();
    if (status === '200 OK' && method === 'TEARDOWN') link.timer?.cancel();
    const tick = status === '200 OK' && method === 'PLAY' && play(link);
    if (tick && quirks.dataFirst) tick();
    const fields = Object.entries({ 'Content-Length': body.length || undefined, ...reply.headers }).flatMap(
      ([name, values]) => [values ?? []].flat().map((value) => `${name}: ${value}\r\n`),
    );
    if (isAnswered) link.write(Buffer.from(`RTSP/1.0 ${status}\r\n${fields.join('')}\r\n${body}`, 'latin1'));
    if (reply.thenClose) link.close();
  }

  function listen() {
    const stopServing = serveInMemory(root, address, (connection) => {
      const link: any = {
        tracks: {},
        write: (bytes) => [quirks.write?.(bytes) ?? bytes].flat().forEach(connection.write),
      };
      link.close = () => (link.timer?.cancel(), connection.close());
      camera.links.push(link);
      return {
        received: (bytes) => receive(link, Buffer.from(bytes).toString('latin1')),
        closed: link.close,
      };
    });
    camera.stop = () => (stopServing(), camera.links.forEach((link) => link.close()));
  }
  listen();
  return camera;
}

/** An `rtsp-source` and its camera, after `ms`. */
export async function watch(quirks = {}, options = {}, ms = 1000) {
  const harness = await testElement(rtspSource, { url: URL, ...options });
  const camera = await mockCamera(harness.clock, quirks);
  const packets: any[] = harness.watch('element.out');
  const of = (media) => packets.filter(({ stream }) => stream.media === media);
  const requests = (method) => camera.requests.filter((request) => request.method === method);
  const payloads = () => of('video').map((packet) => Buffer.from(payloadOf(packet)));
  if (ms > 0) await harness.advance(ms);
  return { harness, camera, of, requests, payloads };
}

export function isConsecutive(packets) {
  return packets.every(({ sequence }, index) => sequence === ((packets[0].sequence + index) & 0xffff));
}
