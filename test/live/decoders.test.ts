// Real encoders' streams are thinned and switched on the virtual clock, and real decoders play the result.
import { createSocket } from 'node:dgram';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { FrameReader } from '../../src/algorithms.js';
import { encodeRtcp, parseRtp } from '../../src/wire/index.js';
import { breaksIn, narrow, start as startRig } from '../adapt/rig.js';
import { lacks, OUTSIDE_PROGRAM } from '../support/needs.js';
import { freePorts, runToEnd, scratchFolder, start, untilBound, words } from '../support/processes.js';

const [SECONDS, FPS] = [16, 15];
const x265 =
  'libx265 -preset ultrafast -x265-params log-level=none:pools=none:frame-threads=1:scenecut=0:keyint=GROUP';
const CODECS = {
  'H.264': { codec: 'h264', encoder: 'libx264 -preset ultrafast -tune zerolatency' },
  'H.264 with B frames': {
    codec: 'h264',
    encoder: 'libx264 -preset veryfast -bf 3 -b_strategy 0 -sc_threshold 0',
  },
  // By default it has B frames and an open GOP.
  'H.265': { codec: 'h265', encoder: x265 },
  VP8: { codec: 'vp8', encoder: 'libvpx -deadline realtime -cpu-used 16' },
};

const hashesIn = (text) => text.match(/\b[0-9a-f]{32}$/gm) ?? [];
const HASHES = '-threads 1 -fps_mode passthrough -autoscale 0 -f framemd5';

/** Parameter sets are sent once, at the start, so each later keyframe needs ours. */
async function encode({ codec, encoder }, folder, size, kbits, group, ssrc) {
  const [file, stream] = ['mkv', 'rtp'].map((ending) => join(folder, `${ssrc}.${ending}`));
  const picture = `testsrc2=size=${size}:rate=${FPS},noise=alls=30:allf=t`;
  const rate = `-b:v ${kbits}k -maxrate ${kbits}k -bufsize ${kbits / 2}k -g ${group} -threads 1`;
  const line = `-v error -f lavfi -i ${picture} -t ${SECONDS} -c:v ${encoder.replace('GROUP', group)} ${rate} ${file}`;
  expect(await runToEnd('ffmpeg', words(line))).toMatchObject({ status: 0 });
  const pay = codec === 'vp8' ? 'rtpvp8pay picture-id-mode=15-bit' : `rtp${codec}pay config-interval=3600`;
  const chain = `-q filesrc location=${file} ! matroskademux ! ${pay} mtu=1200 ssrc=${ssrc} ! rtpstreampay ! filesink location=${stream}`;
  expect(await runToEnd('gst-launch-1.0', words(chain))).toMatchObject({ status: 0 });
  const bytes = readFileSync(stream);
  const packets = [];
  for (let [at, frame] = [0, 0]; at < bytes.length; at += 2 + bytes.readUint16BE(at)) {
    const data = bytes.subarray(at + 2, at + 2 + bytes.readUint16BE(at));
    packets.push({ data, timeMs: (1000 * frame) / FPS });
    if (parseRtp(data).marker) frame++;
  }
  const { stdout } = await runToEnd('ffmpeg', words(`-v error -i ${file} ${HASHES} -`));
  return { packets, hashes: hashesIn(stdout) };
}

async function byFfmpeg(codec, played, folder) {
  const port = await freePorts();
  const sdp = join(folder, `${port}.sdp`);
  writeFileSync(
    sdp,
    `v=0\nc=IN IP4 127.0.0.1\nm=video ${port} RTP/AVP 96\na=rtpmap:96 ${codec.toUpperCase()}/90000\na=fmtp:96 packetization-mode=1\n`,
  );
  const input = `-protocol_whitelist file,udp,rtp -localaddr 127.0.0.1 -buffer_size 4000000 -threads 1 -i ${sdp}`;
  const ffmpeg = start('ffmpeg', words(`-nostdin -v error ${input} ${HASHES} -`));
  await untilBound(port + 1);
  const socket = createSocket('udp4');
  for (const [i, { data }] of played.entries()) {
    socket.send(data, port, '127.0.0.1');
    if (i % 4 === 0) await sleep(10);
  }
  await sleep(500);
  const { ssrc } = played[0];
  socket.send(
    encodeRtcp([
      { type: 'rr', ssrc, reports: [] },
      { type: 'bye', ssrcs: [ssrc] },
    ]),
    port + 1,
    '127.0.0.1',
  );
  await ffmpeg.exited;
  socket.close();
  return { errors: ffmpeg.stderr, hashes: hashesIn(ffmpeg.stdout) };
}

async function byGstreamer(codec, played, folder) {
  const file = join(folder, `played-${played.length}.rtp`);
  writeFileSync(
    file,
    Buffer.concat(played.flatMap(({ data }) => [Uint8Array.of(data.length >> 8, data.length), data])),
  );
  const caps = `application/x-rtp-stream,media=video,clock-rate=90000,encoding-name=${codec.toUpperCase()}`;
  const decoder = codec === 'vp8' ? 'vp8dec' : `${codec}parse ! avdec_${codec} max-threads=1`;
  const chain = `-q filesrc location=${file} ! ${caps} ! rtpstreamdepay ! rtp${codec}depay ! ${decoder} ! checksumsink hash=md5 sync=false`;
  const { stdout, stderr } = await runToEnd('gst-launch-1.0', words(chain), {
    env: { GST_DEBUG: '1,libav:2,rtp*depay:2' },
  });
  return { errors: stderr, hashes: hashesIn(stdout) };
}

describe.skipIf(lacks('ffmpeg', 'gst-launch-1.0'))('ffmpeg and GStreamer', () => {
  it.each(Object.keys(CODECS))(
    'decode thinned and switched %s to the frames that were encoded',
    OUTSIDE_PROGRAM,
    async (name) => {
      const { codec } = CODECS[name];
      const folder = scratchFolder();
      const [main, small] = await Promise.all([
        encode(CODECS[name], folder, '160x128', 400, 24, 1),
        encode(CODECS[name], folder, '96x64', 100, 17, 2),
      ]);
      await Promise.all(
        [[main], [main, small]].map(async (sources) => {
          const rig = await startRig(
            sources.map(({ packets }) => packets),
            narrow(220, 2000, 7000, 1000),
            { query: `?codec=${codec}` },
          );
          await rig.until(1000 * SECONDS + 500);
          const { played } = rig;
          const reader = new FrameReader({ codec });
          for (const packet of played) reader.push(packet);
          expect(breaksIn(played)).toEqual([]);
          expect(reader.lost).toBe(0);
          if (sources.length > 1) expect(rig.changes.map(({ rendition }) => rendition)).toEqual([1, 0]);
          else expect(reader.decodable).toBeLessThan(SECONDS * FPS - 20);

          const encoded = new Set(sources.flatMap(({ hashes }) => hashes));
          for (const { errors, hashes } of await Promise.all(
            [byFfmpeg, byGstreamer].map((decode) => decode(codec, played, folder)),
          )) {
            expect(errors).toBe('');
            expect(hashes.filter((hash) => !encoded.has(hash))).toEqual([]);
            // A decoder may discard the few frames that it holds for reordering when the picture's size changes.
            expect(hashes.length).toBeGreaterThanOrEqual(reader.decodable - 6);
          }
        }),
      );
    },
  );
});
