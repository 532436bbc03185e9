import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, cpSync, existsSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { connect } from 'node:net';
import { join, posix } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startInspector } from '../../src/inspector/index.js';
import { testPipeline } from '../../src/testing/index.js';
import { audio, call, pcap, replay, saved } from '../capture/build.js';
import { lacks } from '../support/needs.js';
import {
  cliPath,
  freePorts,
  runPipeline,
  runToEnd,
  scratchFolder,
  start,
  udpPeer,
  until,
} from '../support/processes.js';

const shell = (line) =>
  runToEnd('bash', ['-c', `rtpipe() { "${process.execPath}" "${cliPath}" "$@"; }; ${line}`]);

it('leaves no timer or socket after stop()', async () => {
  const script = `
    const { createPipeline } = await import('./dist/index.js');
    const pipeline = await createPipeline('receiver', { set: { listen: '127.0.0.1:0' } });
    await pipeline.start();
    await pipeline.stop();
    const left = process.getActiveResourcesInfo();
    console.log(JSON.stringify(left.filter((name) => /Timeout|Immediate|UDP/.test(name))));`;
  expect((await runToEnd(process.execPath, ['--input-type=module', '-e', script])).stdout).toBe('[]\n');
});

describe.skipIf(!existsSync('/dev/full'))('standard output', () => {
  it.each(['analyze --json CAPTURE', 'graph demo', 'run demo --json --virtual-time --duration 1s', '--help'])(
    'that is full fails "%s"',
    async (command) => {
      expect(
        await shell(`rtpipe ${command.replace('CAPTURE', saved(pcap(call(50))))} >/dev/full`),
      ).toMatchObject({
        status: 1,
        stderr: 'rtpipe: standard output cannot be written: the disk is full\n',
      });
    },
  );

  it('that takes only part of the last write fails too, and one whose reader has gone is quiet', async () => {
    const cut = await shell(`trap '' XFSZ; ulimit -f 1; rtpipe schema > ${join(scratchFolder(), 'out')}`);
    expect(cut).toMatchObject({ status: 1, stderr: expect.stringContaining('cannot be written') });
    expect(await shell('set -o pipefail; rtpipe schema | true')).toMatchObject({ status: 0, stderr: '' });
  });
});

describe.skipIf(lacks('mkfifo'))('a named pipe', () => {
  function fifo() {
    const path = join(scratchFolder(), 'pipe');
    execFileSync('mkfifo', [path]);
    return path;
  }

  async function recordTo(record, packets) {
    const [port, peer, player] = [await freePorts(), await udpPeer(), await udpPeer()];
    const params = { listen: `127.0.0.1:${port}`, to: `127.0.0.1:${player.port}`, record };
    const receiver = await runPipeline('receiver', params);
    for (let sequence = 0; sequence < packets; sequence++) {
      peer.send(audio(sequence, { bytes: 8000 }), port);
      await until(() => player.received.length > sequence);
    }
    return receiver;
  }

  it.each(['absent', 'stalled'])(
    'whose reader is %s holds up neither the media nor SIGTERM',
    async (reader) => {
      const path = fifo();
      const fd = reader === 'stalled' && openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
      onTestFinished(() => void (fd && closeSync(fd)));
      const receiver = await recordTo(path, 20);
      expect(await receiver.stop('SIGTERM')).toBe(0);
      expect((await receiver.event('recording.failed')).message).toContain('nobody reads the pipe');
    },
  );

  it('gives a late reader the whole recording', async () => {
    const path = fifo();
    const receiver = await recordTo(path, 20);
    const read = readFile(path);
    await receiver.stop('SIGTERM');
    const { datagrams } = await replay(await read);
    expect(datagrams.filter(({ data }) => data.length > 7000)).toHaveLength(20);
  });

  it('with no writer does not keep a replay from exiting', async () => {
    const line = `udp-source bind=127.0.0.1:0 ! app-sink pcap-source file=${fifo()} ! app-sink`;
    const running = start(process.execPath, [cliPath, 'launch', line, '--inspector', '127.0.0.1:0']);
    await until(() => running.stdout.includes('watch it at'));
    expect(await running.stop('SIGTERM')).toBe(0);
  });
});

describe('the inspector', () => {
  async function serve(launch) {
    const t = await testPipeline({ launch });
    await t.advance(100);
    const inspector = await startInspector(t.pipeline, { address: '127.0.0.1:0' });
    onTestFinished(() => inspector.close());
    return inspector;
  }

  it('answers a health check past 130 idle connections, and closes the oldest', async () => {
    const { url } = await serve('test-source ! rtp-parser ! app-sink');
    const idle = [];
    onTestFinished(() => idle.forEach((socket) => socket.destroy()));
    while (idle.length < 130) {
      idle.push(connect(Number(new URL(url).port), '127.0.0.1').resume());
      await once(idle.at(-1), 'connect');
    }
    expect((await fetch(`${url}healthz`)).status).toBe(200);
    await until(() => idle[2].closed);
    expect(idle[129].closed).toBe(false);
  });

  it('escapes control characters in /metrics', async () => {
    const { url } = await serve('test-source ! rtp-parser session="a\x1b[2J\rb" ! app-sink');
    const text = await (await fetch(`${url}metrics`)).text();
    expect(text).toContain('stream="a\\\\u001b[2J\\\\u000db/');
    expect(text.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
  });
});

describe('the package', () => {
  it('holds every file that its pages link to', () => {
    // npm 10 runs `prepare` even with --ignore-scripts, which would rebuild dist/ under the other tests.
    const cwd = scratchFolder();
    const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
    writeFileSync(join(cwd, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
    for (const path of ['README.md', 'LICENSE', ...manifest.files].filter((path) => existsSync(path)))
      cpSync(path, join(cwd, path), { recursive: true, filter: (each) => !each.endsWith('node_modules') });
    const listing = execFileSync('npm', ['pack', '--dry-run', '--json'], { cwd, encoding: 'utf8' });
    const paths = JSON.parse(listing)[0].files.map(({ path }) => path);
    const targets = paths
      .filter((path) => path.endsWith('.md'))
      .flatMap((page) =>
        [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]+)/g)].map(([, link]) =>
          posix.join(page, '..', link),
        ),
      );
    expect(targets.filter((target) => target.startsWith('examples'))).not.toEqual([]);
    expect(
      targets.filter((target) => !paths.some((path) => `${path}/`.startsWith(posix.join(target, '/')))),
    ).toEqual([]);
  });

  it("is built by the README's commands also where npm ignores scripts", () => {
    const { scripts } = JSON.parse(readFileSync('package.json', 'utf8'));
    expect(
      Object.keys(scripts).filter(
        (name) => name.replace(/^(pre|post)/, '') in scripts && /^(pre|post)/.test(name),
      ),
    ).toEqual([]);
    expect(readFileSync('README.md', 'utf8')).toMatch(/npm run prepare && .*npm pack/);
  });
});
