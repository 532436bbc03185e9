// The main job: ffmpeg -> sender -> receiver -> ffmpeg, on real sockets.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { encodeRtcp, parseRtcp } from '../../src/wire/index.js';
import { ntpDeltaMs } from '../../src/wire/ntp.js';
import { lacks, OUTSIDE_PROGRAM } from '../support/needs.js';
import {
  freePorts,
  local,
  runPipeline,
  runToEnd,
  scratchFolder,
  start,
  udpPeer,
  until,
  untilBound,
  words,
} from '../support/processes.js';

const ffmpeg = (line, options?) => runToEnd('ffmpeg', words(`-nostdin -loglevel error ${line}`), options);
const checksums = (framemd5) =>
  framemd5
    .split('\n')
    .filter((line) => /^\d/.test(line))
    .map((line) => line.split(', ').at(-1));

describe.skipIf(lacks('ffmpeg'))('real ffmpeg at both ends', OUTSIDE_PROGRAM, () => {
  it.each([
    ['the default sockets', {}, {}],
    ['node:dgram, with one port and pacing', { RTPIPE_SOCKETS: 'dgram' }, { mux: true, rate: '20Mbit/s' }],
  ])(
    'decodes the very frames that were sent, across a sequence wrap, on %s',
    async (_, env, { mux = false, ...pacing }: any) => {
      const cwd = scratchFolder();
      const first = await freePorts(6);
      const [near, far, player] = [first, first + 2, first + 4];
      await ffmpeg(
        '-f lavfi -i testsrc2=size=320x240:rate=25 -frames:v 100 -c:v libvpx -deadline realtime -b:v 800k -g 25 clip.ivf',
        { cwd },
      );
      const sent = checksums((await ffmpeg('-i clip.ivf -f framemd5 -', { cwd })).stdout);
      const stream = `-i clip.ivf -c copy -seq 65400 -f rtp rtp://${local(near)}?pkt_size=1200`;
      await ffmpeg(`-sdp_file encoder.sdp -t 0 ${stream}`, { cwd });

      const sdp = join(cwd, 'encoder.sdp');
      const playerSdp = join(cwd, 'player.sdp');
      const receiver = await runPipeline(
        'receiver',
        { sdp, playerSdp, listen: local(far), to: local(player), mux },
        { env },
      );
      const sender = await runPipeline('sender', { sdp, to: local(far), mux, ...pacing }, { env });
      const input = `-protocol_whitelist file,udp,rtp -localaddr 127.0.0.1 -buffer_size 2000000 -analyzeduration 1 -threads 1 -i player.sdp`;
      const playing = ffmpeg(`${input} -fps_mode passthrough -frames:v 100 -f framemd5 -`, { cwd });
      await untilBound(player);
      await ffmpeg(`-re ${stream}`, { cwd });

      expect(sent).toHaveLength(100);
      expect(checksums((await playing).stdout)).toEqual(sent);
      expect([await sender.stop(), await receiver.stop()]).toEqual([0, 0]);
      expect(sender.events.filter(({ type }) => type.startsWith('breaker.'))).toEqual([]);
      expect(sender.events.some(({ type }) => type === 'rate.target')).toBe(true);
    },
  );

  it('keeps audio and video in step on two port pairs, and brings the player’s PLI to the encoder', async () => {
    const cwd = scratchFolder();
    const first = await freePorts(16);
    const [spy, near, far, player] = [first, first + 4, first + 8, first + 12];
    // The encoder sends by way of these four sockets, which see its own SRs and stand in for its ports.
    const spies = await Promise.all([0, 1, 2, 3].map((step) => udpPeer(spy + step)));
    spies.forEach((peer, step) => peer.socket.on('message', (data) => peer.send(data, near + step)));
    const players = await Promise.all([0, 1, 2, 3].map((step) => udpPeer(player + step)));
    const session = (type, step) => ({
      type,
      listen: local((type === 'sender' ? near : far) + step),
      to: local((type === 'sender' ? far : player) + step),
    });
    for (const type of ['receiver', 'sender']) {
      writeFileSync(
        join(cwd, `${type}.json`),
        JSON.stringify({ elements: { video: session(type, 0), audio: session(type, 2) } }),
      );
      await runPipeline(join(cwd, `${type}.json`));
    }
    start(
      'ffmpeg',
      words(`-nostdin -loglevel error -re -f lavfi -i testsrc=size=160x120:rate=15 -re -f lavfi -i sine=sample_rate=48000
      -map 0 -t 60 -c:v libvpx -deadline realtime -ssrc 1 -f rtp rtp://${local(spy)}
      -map 1 -t 60 -c:a libopus -ssrc 2 -f rtp rtp://${local(spy + 2)}`),
    );

    const packetsAt = (peer, type) =>
      peer.received.flatMap(({ data }) => parseRtcp(data) ?? []).filter((packet) => packet.type === type);
    await until(() => [1, 3].every((step) => packetsAt(players[step], 'sr').length >= 3));
    // How much later than the encoder said each SR puts the stream.
    const shiftsMs = (step, clockRate) => {
      const [truth] = packetsAt(spies[step], 'sr');
      return packetsAt(players[step], 'sr').map(
        (sr) =>
          ntpDeltaMs(sr.ntp, truth.ntp) - (((sr.rtpTimestamp - truth.rtpTimestamp) | 0) * 1000) / clockRate,
      );
    };
    const errorsMs = shiftsMs(1, 90_000).flatMap((video) =>
      shiftsMs(3, 48_000).map((audio) => Math.abs(video - audio)),
    );
    expect(Math.max(...errorsMs)).toBeLessThan(5);

    const pli = encodeRtcp([
      { type: 'rr', ssrc: 9, reports: [] },
      { type: 'pli', ssrc: 9, mediaSsrc: 1 },
    ]);
    players[1].send(pli, players[1].received[0].port);
    await until(() => packetsAt(spies[1], 'pli').length > 0);
    expect(packetsAt(spies[1], 'pli')).toMatchObject([{ mediaSsrc: 1 }]);
    expect(packetsAt(spies[3], 'pli')).toEqual([]);
  });
});
