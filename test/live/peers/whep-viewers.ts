// Two Chromium viewers of examples/whep: one on a path that loses packets, one behind a bottleneck.
// chromium.test.ts runs this in a network namespace, and judges the figures that it prints.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../../src/core/package-root.js';
import { poll } from './support.js';
import { launchChromium } from './webrtc.js';

const shell = (script) => execFileSync('sh', ['-ec', script], { stdio: ['ignore', 'ignore', 'inherit'] });
const RENDITIONS = [
  { size: '640x360', rate: '1200k', port: 5004 },
  { size: '320x180', rate: '200k', port: 5006 },
];

// Encoded beforehand, since a busy machine could not keep up.
const encoders = RENDITIONS.map(({ size, rate, port }) => {
  const clip = join(process.env.TMPDIR, `${port}.ts`);
  const source = `-f lavfi -i testsrc2=size=${size}:rate=15,noise=alls=12:allf=t -t 2`;
  const codec = `-c:v libx264 -preset ultrafast -tune zerolatency -g 15 -b:v ${rate} -maxrate ${rate} -bufsize ${rate}`;
  shell(`ffmpeg -nostdin -v error ${source} ${codec} ${clip}`);
  return `-re -stream_loop -1 -i ${clip} -c copy -f rtp rtp://127.0.0.1:${port}?pkt_size=1100`;
});
const args = ['--import', 'tsx', join(packageRoot, 'examples/whep/server.ts')];
const [main, fallback] = [join(process.env.TMPDIR, 'main.sdp'), 'rtp://127.0.0.1:5006?codec=h264'];
writeFileSync(
  main,
  'c=IN IP4 127.0.0.1\nm=video 5004 RTP/AVP 96\na=rtpmap:96 H264/90000\nm=audio 5008 RTP/AVP 97\na=rtpmap:97 opus/48000/2',
);
encoders.push('-re -f lavfi -i sine=r=48000 -c:a libopus -b:a 24k -f rtp rtp://127.0.0.1:5008');
const server = spawn(process.execPath, [...args, main, '--fallback', fallback], {
  stdio: ['ignore', 'pipe', 'inherit'],
});
let log = '';
server.stdout.on('data', (text) => (log += text));
const children = [server];
process.on('exit', () => children.forEach((child) => child.kill('SIGKILL')));
for (const line of encoders)
  children.push(spawn('ffmpeg', `-nostdin -v error ${line}`.split(' '), { stdio: 'ignore' }));
const browser = await launchChromium(process.argv[2]);
await poll(
  () => log,
  (text) => text.includes('listening'),
);

async function watch() {
  const page = await browser.newPage();
  await page.goto('http://127.0.0.1:8080/', { timeout: 0 });
  const rows = (type) =>
    page.evaluate(
      async (type) =>
        [...(await globalThis.connection.getStats()).values()].filter((row) => row.type === type),
      type,
    );
  const video = async () => (await rows('inbound-rtp')).find(({ kind }) => kind === 'video') ?? {};
  await poll(video, ({ framesDecoded }) => framesDecoded > 0);
  const [{ port }] = await rows('remote-candidate');
  const answer = await page.evaluate(() => globalThis.connection.remoteDescription.sdp);
  const audio = async () => (await rows('inbound-rtp')).find(({ kind }) => kind === 'audio') ?? {};
  return { page, video, audio, port, answer };
}

const post = async (body, type = 'application/sdp') =>
  (await fetch('http://127.0.0.1:8080/whep', { method: 'POST', body, headers: { 'content-type': type } }))
    .status;

const [lossy, narrow] = await Promise.all([watch(), watch()]);
shell(`
  nft 'add table ip t; add chain ip t c { type filter hook input priority 0; }'
  nft add rule ip t c udp sport ${lossy.port} numgen random mod 100 '<' 2 drop
  tc qdisc add dev lo root handle 1: htb
  tc class add dev lo parent 1: classid 1:1 htb rate 450kbit quantum 1500
  tc qdisc add dev lo parent 1:1 pfifo limit 20
  tc filter add dev lo parent 1: protocol ip u32 match ip protocol 17 0xff match ip sport ${narrow.port} 0xffff flowid 1:1`);

const both = () => Promise.all([lossy.video(), narrow.video()]);
const before = await poll(both, ([first, second]) => first.frameWidth === 640 && second.frameWidth === 320);
const after = await poll(both, (now) =>
  now.every(
    ({ framesDecoded }, i) =>
      framesDecoded >= before[i].framesDecoded + 45 &&
      now[0].frameWidth === 640 &&
      now[0].retransmittedPacketsReceived > 0,
  ),
);
if (process.env.RTPIPE_SCREENSHOT) await narrow.page.screenshot({ path: process.env.RTPIPE_SCREENSHOT });

const audio = await lossy.audio();
const refusals = [
  await post('hello'),
  await post('m=video 9 RTP/AVP 0'),
  await post('{}', 'application/json'),
];
await narrow.page.goto('about:blank');
await poll(
  () => log,
  (text) => /removed/.test(text),
);
const alone = await lossy.video();
const last = await poll(lossy.video, ({ framesDecoded }) => framesDecoded >= alone.framesDecoded + 15);
await browser.close();
server.kill('SIGINT');
const [status] = await once(server, 'exit');
const figures = {
  answer: lossy.answer,
  audio,
  refusals,
  before,
  after,
  framesAlone: last.framesDecoded - alone.framesDecoded,
  log,
  status,
};
process.stdout.write(JSON.stringify(figures), () => process.exit());
