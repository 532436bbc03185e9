import { once } from 'node:events';
import { createServer } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { cliPath, rtpipe, runPipeline, start, udpPeer, until } from '../support/processes.js';

const jsonLines = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

describe('--inspector', () => {
  it('serves top and tap, with a token that is never printed', async () => {
    const env = { RTPIPE_INSPECTOR_TOKEN: 'not-for-the-log' };
    const demo = await runPipeline(
      'demo',
      { duration: '5min' },
      { args: ['--inspector', '127.0.0.1:0'], env },
    );
    const [listening] = demo.events;
    expect(listening).toMatchObject({
      type: 'inspector.listening',
      element: 'pipeline',
      time: expect.any(Number),
      url: `http://${listening.address}/`,
    });
    const client = (args, options = { env }) => rtpipe([...args, '--inspector', listening.address], options);

    const [top, topJson, tap, tapJson, wrongPad, noToken] = await Promise.all([
      client(['top', '--limit', '1']),
      client(['top', '--limit', '2', '--json']),
      client(['tap', 'gate-udp.out', 'gate-far/path.out', '--limit', '120']),
      client(['tap', 'y*-path.out', '--limit', '3', '--json']),
      client(['tap', 'gate-pth.out']),
      client(['top'], { env: {} } as any),
    ]);
    expect(top.stdout).toMatch(/^demo: running, \d+ s, 10 streams/);
    expect(top.stdout).toMatch(/\ngate\/out\/1001 +[\d.]+ .bit\/s/);
    expect(top.stdout).toMatch(/\ngate-path +link +[\d.]+\/s +[\d.]+ .bit\/s/);
    expect(jsonLines(topJson.stdout)).toMatchObject([
      { type: 'sample' },
      { type: 'sample', streamCount: 10 },
    ]);
    expect(tap.stdout).toMatch(/gate-udp\.out {2}RTP {2}ssrc=1001 seq=\d+/);
    expect(tap.stdout).toMatch(/RTCP {2}ccfb ssrc=1001 begin=\d+ received=\d+ lost=\d+/);
    expect(jsonLines(tapJson.stdout)).toMatchObject(Array(3).fill({ pad: 'yard-path.out' }));
    expect([top, topJson, tap, tapJson].map(({ status }) => status)).toEqual([0, 0, 0, 0]);
    expect(wrongPad).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('Did you mean "gate-path.out"?'),
    });
    expect(noToken).toMatchObject({ status: 2, stderr: expect.stringContaining('A token is needed') });

    expect(await demo.stop()).toBe(0);
    expect(demo.stdout + demo.stderr).not.toContain(env.RTPIPE_INSPECTOR_TOKEN);
    expect(await client(['top'])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('nothing listens there'),
    });
  });

  it('lets tap say why an unlinked pad shows nothing', async () => {
    const { port } = await udpPeer();
    const line = `test-source ! udp-sink name=out to=127.0.0.1:${port}`;
    const relay = start(process.execPath, [cliPath, 'launch', line, '--inspector', '127.0.0.1:0']);
    const [address] = await until(() => /(?<=http:..)[\d.:]+/.exec(relay.stdout));
    const tap = start(process.execPath, [cliPath, 'tap', 'out.in', 'out.sent', '--inspector', address]);
    await until(() => tap.stderr && tap.stdout);
    expect(tap.stderr).toContain('nothing has passed out.sent, which no link leaves');
    expect(tap.stdout).toContain('test-source.out  RTP');
  });

  it('says what is wrong with its address or its flags', async () => {
    const busy = createServer().listen(0, '127.0.0.1');
    await once(busy, 'listening');
    onTestFinished(() => void busy.close());
    const cases = [
      [['--inspector', `127.0.0.1:${(busy.address() as any).port}`], 1, 'the port is in use'],
      [['--inspector', '0.0.0.0:0'], 2, 'RTPIPE_INSPECTOR_TOKEN'],
      [['--inspector', 'here'], 2, 'HOST:PORT'],
      [['--allow-control'], 2, 'need --inspector'],
    ] as const;
    for (const [args, status, words] of cases) {
      expect(await rtpipe(['run', 'demo', ...args])).toEqual({
        status,
        stdout: '',
        stderr: expect.stringContaining(words),
      });
    }
  });
});
