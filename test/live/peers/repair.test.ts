// Repair with real programs at the ends. The latencies are long, so that a busy machine makes nothing late.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { createPipeline } from '../../../src/index.js';
import { isRtcp, makeAddress, makePlayerSdp, parseRtp } from '../../../src/wire/index.js';
import { lacks, OUTSIDE_PROGRAM } from '../../support/needs.js';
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
} from '../../support/processes.js';

const hex = ({ data }) => Buffer.from(data).toString('hex');

/** Relays between whoever sends to it and `farPort`, and loses what `loses` picks. */
async function lossyPath(farPort, loses) {
  const { socket, port, send } = await udpPeer();
  const path = { port, lost: 0 };
  let nearPort = 0;
  socket.on('message', (data, from) => {
    if (from.port !== farPort) nearPort = from.port;
    if (loses(data)) path.lost++;
    else send(data, from.port === farPort ? nearPort : farPort);
  });
  return path;
}

async function run(description) {
  const pipeline = await createPipeline(description, { seed: 1 });
  onTestFinished(() => pipeline.stop());
  return pipeline;
}

it.skipIf(lacks('ffmpeg'))(
  'ffmpeg decodes the very frames that were sent at 5% loss, with audio, SRTP and a wrap',
  OUTSIDE_PROGRAM,
  async () => {
    const cwd = scratchFolder();
    const ffmpeg = (line) => runToEnd('ffmpeg', words(`-nostdin -loglevel error ${line}`), { cwd });
    const checksums = ({ stdout }, index) =>
      stdout.split('\n').flatMap((line) => (line.startsWith(`${index},`) ? line.split(',')[5] : []));
    const first = await freePorts(10);
    const [near, far, player] = [first, first + 4, first + 6];
    await ffmpeg(`-f lavfi -i testsrc2=size=320x240:rate=25 -f lavfi -i sine=sample_rate=48000 -t 4
      -c:v libx264 -preset ultrafast -b:v 800k -g 25 -c:a libopus clip.nut`);
    const sums = '-map 0:v -map 0:a -fps_mode passthrough -c:a copy -f framemd5 -';
    const sent = await ffmpeg(`-i clip.nut ${sums}`);
    const streams = (limit) =>
      `-i clip.nut ${limit} -map 0:v -c copy -seq 65400 -rtpflags send_bye -f rtp rtp://${local(near)}?pkt_size=1200
       ${limit} -map 0:a -c copy -seq 65500 -rtpflags send_bye -f rtp rtp://${local(near + 2)}`;
    await ffmpeg(`-sdp_file encoder.sdp ${streams('-t 0')}`);
    const source = join(cwd, 'encoder.sdp');
    const places = [player, player + 2].map((port) => makeAddress('127.0.0.1', port));
    writeFileSync(join(cwd, 'player.sdp'), makePlayerSdp(readFileSync(source, 'utf8'), places));

    const random = seededRandom(1, 'loss');
    const path = await lossyPath(far, () => random() < 0.05);
    const key = Buffer.alloc(30, 7).toString('base64');
    await Promise.all([
      runPipeline('receive', {
        listen: `rtp://${local(far)}`,
        player: `rtp://${local(player)}`,
        key,
        latency: '3s',
      }),
      runPipeline('send', { source, to: `rtp://${local(path.port)}`, key }),
    ]);
    const playing = ffmpeg(`-protocol_whitelist file,udp,rtp -localaddr 127.0.0.1 -buffer_size 2000000
      -reorder_queue_size 0 -threads 1 -i player.sdp ${sums}`);
    await Promise.all([untilBound(player), untilBound(player + 2)]);
    await ffmpeg(`-re ${streams('')}`);

    const played = await playing;
    expect([checksums(sent, 0).length, checksums(sent, 1).length]).toEqual([100, 201]);
    expect(checksums(played, 0)).toEqual(checksums(sent, 0));
    expect(checksums(played, 1)).toEqual(checksums(sent, 1));
    expect(path.lost).toBeGreaterThan(20);
  },
);

describe.skipIf(lacks('gst-launch-1.0'))('RTX with GStreamer', OUTSIDE_PROGRAM, () => {
  const CAPS = 'application/x-rtp,media=audio,clock-rate=48000,encoding-name=OPUS,payload=96';
  const TYPES = 'payload-type-map=application/x-rtp-pt-map,96=(uint)97';
  const OURS = { latency: '3s', rtx: { 97: 96 } };
  const launch = (line) => start('gst-launch-1.0', words(`-q ${line}`));
  const source = { type: 'test-source', media: 'audio', frameRate: 100, payloadType: 96, sequence: 65_400 };
  /** Five packets of the second second, on both sides of the wrap. */
  const isLost = (data) => {
    const header = isRtcp(data) ? undefined : parseRtp(data);
    return header?.payloadType === 96 && [65_510, 65_535, 0, 20, 50].includes(header.sequence);
  };

  async function expectWhole(pipeline, player, path) {
    const sent = [];
    pipeline.tap('source.out').items.subscribe((packet) => sent.push(packet));
    await pipeline.start();
    await until(() => player.received.length >= 220);
    expect(player.received.slice(0, 220).map(hex)).toEqual(sent.slice(0, 220).map(hex));
    expect(path.lost).toBe(5);
  }

  it('mends what we send it', async () => {
    const first = await freePorts(6);
    const [near, bind, far] = [first, first + 2, first + 4];
    const [player, path] = [await udpPeer(), await lossyPath(far, isLost)];
    launch(`rtpsession name=s rtp-profile=avpf bandwidth=1000000
      udpsrc address=127.0.0.1 port=${far} caps=${CAPS} ! s.recv_rtp_sink
      s.recv_rtp_src ! rtprtxreceive ${TYPES} ! rtpssrcdemux ! rtpjitterbuffer do-retransmission=true latency=1500
      ! udpsink host=127.0.0.1 port=${player.port} sync=false async=false
      s.send_rtcp_src ! udpsink host=127.0.0.1 port=${bind + 1} sync=false async=false`);
    await untilBound(far);
    const sender = { type: 'sender', listen: local(near), bind: local(bind), to: local(path.port), ...OURS };
    const elements = { source, encoder: { type: 'udp-sink', to: local(near) }, sender };
    await expectWhole(await run({ elements, links: ['source ! encoder'] }), player, path);
  });

  it('resends what we ask it for', async () => {
    const first = await freePorts(6);
    const [near, feedback, far] = [first, first + 2, first + 4];
    const [player, path] = [await udpPeer(), await lossyPath(far, isLost)];
    launch(`rtpbin name=r rtp-profile=avpf
      udpsrc address=127.0.0.1 port=${near} caps=${CAPS} ! rtprtxsend ${TYPES} max-size-packets=500 ! r.send_rtp_sink_0
      r.send_rtp_src_0 ! udpsink host=127.0.0.1 port=${path.port} sync=false async=false
      udpsrc address=127.0.0.1 port=${feedback} ! r.recv_rtcp_sink_0`);
    await Promise.all([untilBound(near), untilBound(feedback)]);
    const receiver = {
      type: 'receiver',
      listen: local(far),
      to: local(player.port),
      feedbackTo: local(feedback),
      ...OURS,
    };
    const elements = { source, encoder: { type: 'udp-sink', to: local(near) }, receiver };
    await expectWhole(await run({ elements, links: ['source ! encoder'] }), player, path);
  });
});
