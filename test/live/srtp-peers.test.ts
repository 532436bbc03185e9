// SRTP both ways with ffmpeg's own implementation and with libsrtp in GStreamer, across a sequence wrap.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { SUITES } from '../../src/features/srtp/master-key.js';
import { encodeRtcp, parseRtcp } from '../../src/wire/rtcp/compound.js';
import { parseRtp } from '../../src/wire/rtp.js';
import { lacks, OUTSIDE_PROGRAM } from '../support/needs.js';
import { rtpBytes, toHex } from '../support/packets.js';
import {
  freePorts,
  runPipeline,
  runToEnd,
  scratchFolder,
  start,
  udpPeer,
  until,
  untilBound,
  words,
} from '../support/processes.js';

const SSRC = 305419896;
const FIRST = 65_500;
const COUNT = 80;
const SOUND = Buffer.from(Array.from({ length: 160 * COUNT }, (_, i) => (i * i + (i >> 7)) % 251));
const REPORT = encodeRtcp([
  { type: 'rr', ssrc: SSRC, reports: [] },
  { type: 'bye', ssrcs: [SSRC], reason: 'done' },
]);

const keyOf = (suite) => Buffer.from(SOUND.subarray(0, SUITES[suite].keyBytes + SUITES[suite].saltBytes));

function packets(firstTimestamp = 0) {
  return Array.from({ length: COUNT }, (_, i) =>
    rtpBytes({
      ssrc: SSRC,
      payloadType: 0,
      sequence: FIRST + i,
      timestamp: firstTimestamp + 160 * i,
      payload: SOUND.subarray(160 * i, 160 * (i + 1)),
    }),
  );
}

function scratchFile(name, content) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

/** rtpipe between the port pairs at `port` and `port + 2`. */
function relay(type, suite, port) {
  const elements = {
    in: { type: 'udp-source', bind: `127.0.0.1:${port}`, mux: false },
    srtp: { type, suite, key: '${env:SRTP_KEY}' },
    out: { type: 'udp-sink', to: `127.0.0.1:${port + 2}`, mux: false },
  };
  const file = scratchFile(
    'relay.json',
    JSON.stringify({ version: 1, elements, links: ['in ! srtp ! out'] }),
  );
  return runPipeline(file, {}, { env: { SRTP_KEY: keyOf(suite).toString('base64') } });
}

const isLinux = process.platform === 'linux';

// ffmpeg's AES_CM_128_HMAC_SHA1_32 also shortens SRTCP's tag, against RFC 3711; its other name for it does not.
describe.skipIf(!isLinux || lacks('ffmpeg')).each([
  ['AES_CM_128_HMAC_SHA1_80', 'AES_CM_128_HMAC_SHA1_80'],
  ['AES_CM_128_HMAC_SHA1_32', 'SRTP_AES128_CM_HMAC_SHA1_32'],
])('ffmpeg with %s', OUTSIDE_PROGRAM, (suite, ffmpegSuite) => {
  const key = keyOf(suite).toString('base64');

  it('sends SRTP and SRTCP that we decrypt', async () => {
    const port = await freePorts(4);
    const [rtp, rtcp] = await Promise.all([
      udpPeer(port + 2),
      udpPeer(port + 3),
      relay('srtp-unprotect', suite, port),
    ]);
    const { status } = await runToEnd('ffmpeg', [
      ...[...words('-v error -f mulaw -ar 8000 -i'), scratchFile('sound', SOUND)],
      ...words(
        `-c copy -ssrc ${SSRC} -seq ${FIRST} -f rtp -srtp_out_suite ${ffmpegSuite} -srtp_out_params ${key}`,
      ),
      `srtp://127.0.0.1:${port}?pkt_size=186`,
    ]);
    expect(status).toBe(0);
    const heard = () => Buffer.concat(rtp.received.map(({ data }) => data.subarray(12)));
    await until(() => heard().length >= SOUND.length && rtcp.received.length > 0);
    expect(toHex(heard())).toBe(toHex(SOUND));
    expect(parseRtp(rtp.received.at(-1).data).sequence).toBeLessThan(FIRST);
    expect(parseRtcp(rtcp.received[0].data)).toMatchObject([{ type: 'sr', ssrc: SSRC, packetCount: 0 }]);
  });

  it('plays our SRTP, and obeys the BYE in our SRTCP', async () => {
    const port = await freePorts(4);
    const sdp = `v=0\nc=IN IP4 127.0.0.1\nm=audio ${port + 2} RTP/SAVP 0\na=crypto:1 ${ffmpegSuite} inline:${key}\n`;
    const played = scratchFile('played', '');
    const player = start('ffmpeg', [
      ...words('-v error -y -protocol_whitelist file,udp,rtp,srtp -localaddr 127.0.0.1 -listen_timeout 100'),
      ...[
        '-probesize',
        '32',
        '-i',
        scratchFile('in.sdp', sdp),
        ...words('-c copy -flush_packets 1 -f mulaw'),
        played,
      ],
    ]);
    const [encoder] = await Promise.all([
      udpPeer(),
      relay('srtp-protect', suite, port),
      untilBound(port + 2),
      untilBound(port + 3),
    ]);
    for (const data of packets()) encoder.send(data, port);
    await until(
      () => readFileSync(played).length >= SOUND.length,
      () => `the sound. ${player.stderr}`,
    );
    encoder.send(REPORT, port + 1);
    await until(() => player.child.exitCode !== null);
    expect(toHex(readFileSync(played))).toBe(toHex(SOUND));
  });
});

describe.skipIf(!isLinux || lacks('gst-launch-1.0')).each([
  ['AES_CM_128_HMAC_SHA1_80', 'aes-128-icm', 'hmac-sha1-80', 'hmac-sha1-80'],
  ['AES_CM_128_HMAC_SHA1_32', 'aes-128-icm', 'hmac-sha1-32', 'hmac-sha1-80'],
  ['AEAD_AES_128_GCM', 'aes-128-gcm', 'null', 'null'],
  ['AEAD_AES_256_GCM', 'aes-256-gcm', 'null', 'null'],
])('GStreamer with %s', OUTSIDE_PROGRAM, (suite, cipher, rtpAuth, rtcpAuth) => {
  const key = keyOf(suite).toString('hex');

  /** GStreamer between the port pairs at `port` and `port + 2`. */
  function gstRelay(element, port, caps, padSuffix) {
    const branches = ['rtp', 'rtcp'].map(
      (
        kind,
        i,
      ) => `udpsrc address=127.0.0.1 port=${port + i} buffer-size=1000000 caps=${caps(kind)} ! s.${kind}_sink${padSuffix}
        s.${kind}_src${padSuffix} ! udpsink host=127.0.0.1 port=${port + 2 + i} sync=false async=false`,
    );
    const gst = start('gst-launch-1.0', words(`${element} name=s ${branches.join(' ')}`), {
      env: { LC_ALL: 'C' },
    });
    return until(() => gst.stdout.includes('New clock'));
  }

  /** Sends into `port`, and expects the same out of `port + 4`. */
  async function expectRestored(port, runs) {
    const [encoder, rtp, rtcp] = await Promise.all([udpPeer(), udpPeer(port + 4), udpPeer(port + 5)]);
    const media = () =>
      rtp.received.filter(({ data }) => parseRtp(data).payloadBytes > 0).map(({ data }) => toHex(data));
    for (const [i, run] of runs.entries()) {
      for (const data of run) encoder.send(data, port);
      await until(() => media().length >= COUNT * (i + 1));
    }
    encoder.send(REPORT, port + 1);
    await until(() => rtcp.received.length > 0);
    expect(media()).toEqual(runs.flat().map(toHex));
    expect(toHex(rtcp.received[0].data)).toBe(toHex(REPORT));
  }

  it('sends SRTP and SRTCP that we decrypt', async () => {
    const port = await freePorts(6);
    const encoder = `srtpenc key=${key} rtp-cipher=${cipher} rtcp-cipher=${cipher} rtp-auth=${rtpAuth} rtcp-auth=${rtcpAuth}`;
    const caps = (kind) => `application/x-${kind},ssrc=(uint)${SSRC}`;
    await Promise.all([gstRelay(encoder, port, caps, '_0'), relay('srtp-unprotect', suite, port + 2)]);
    await expectRestored(port, [packets()]);
  });

  it('decrypts our SRTP and SRTCP, also after the encoder restarts its numbering', async () => {
    const port = await freePorts(6);
    const caps = (kind) =>
      `application/x-s${kind},ssrc=(uint)${SSRC},srtp-key=(buffer)${key},srtp-cipher=(string)${cipher},` +
      `srtcp-cipher=(string)${cipher},srtp-auth=(string)${rtpAuth},srtcp-auth=(string)${rtcpAuth}`;
    await Promise.all([relay('srtp-protect', suite, port), gstRelay('srtpdec', port + 2, caps, '')]);
    await expectRestored(port, [packets(), packets(1e6)]);
  });
});
