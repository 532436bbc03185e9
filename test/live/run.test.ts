// `rtpipe run` as a process: signals, exit statuses and standard output.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseRtcp } from '../../src/wire/index.js';
import { afterTest } from '../support/cleanup.js';
import { lacks } from '../support/needs.js';
import { rtpBytes } from '../support/packets.js';
import {
  cliPath,
  freePorts,
  local,
  rtpipe,
  runPipeline,
  runToEnd,
  scratchFolder,
  start,
  udpPeer,
  until,
} from '../support/processes.js';

async function startEncoder(port) {
  const encoder = await udpPeer();
  let sequence = 0;
  const timer = setInterval(
    () =>
      encoder.send(rtpBytes({ ssrc: 0xfedcba98, sequence, timestamp: 1800 * sequence++, bytes: 200 }), port),
    20,
  );
  afterTest(() => clearInterval(timer));
}

describe.concurrent('rtpipe run', () => {
  it('ceases 15 s after the receiver stops, says why, and resumes when it is back', async () => {
    const near = await freePorts(4);
    const player = await udpPeer();
    const receiverParams = { listen: local(near + 2), to: local(player.port) };
    const receiver = await runPipeline('receiver', receiverParams);
    const sender = await runPipeline('sender', { listen: local(near), to: local(near + 2) });
    await startEncoder(near);
    await sender.event('rate.target');
    await receiver.stop('SIGKILL');
    const stoppedMs = performance.now();

    const trip = await sender.event('breaker.tripped');
    expect(trip).toMatchObject({
      rule: 'rtcp-timeout',
      ssrc: 0xfedcba98,
      stream: expect.any(String),
      message: expect.stringContaining('receiver'),
    });
    expect(performance.now() - stoppedMs).toBeGreaterThan(12_000);
    await runPipeline('receiver', receiverParams);
    player.received.length = 0;
    expect((await sender.event('breaker.resumed')).time - trip.time).toBeGreaterThan(14.99);
    await until(() => player.received.length > 10);
  });

  it.each(['SIGINT', 'SIGTERM'])('on %s sends what is queued, then BYE, and exits with 0', async (signal) => {
    const listen = await freePorts();
    const [encoder, far] = [await udpPeer(), await udpPeer()];
    const sender = await runPipeline('sender', {
      listen: local(listen),
      to: local(far.port),
      mux: true,
      rate: '100kbit/s',
      'pace.maxDelay': '4s',
    });
    for (let sequence = 0; sequence < 10; sequence++)
      encoder.send(rtpBytes({ ssrc: 7, sequence, timestamp: 3000 * sequence }), listen);
    await until(() => far.received.length > 1);
    expect(await sender.stop(signal)).toBe(0);
    await until(() => parseRtcp(far.received.at(-1).data)?.at(-1).type === 'bye');
    expect(far.received.filter(({ data }) => data.length === 1200)).toHaveLength(10);
    expect(parseRtcp(far.received.at(-1).data).at(-1)).toMatchObject({ ssrcs: [7] });
  });

  it('resets a tripped breaker on SIGUSR2', async () => {
    const file = join(scratchFolder(), 'lossy.json');
    const elements = {
      camera: { type: 'test-source', rate: '2Mbit/s' },
      tx: { type: 'rtp-sender', 'breaker.usabilityWarnings': 1, 'breaker.usabilityWindow': 1 },
      up: { type: 'link', loss: '30%' },
      rx: { type: 'rtp-receiver', 'rr.reducedMinimum': true },
    };
    writeFileSync(
      file,
      JSON.stringify({
        elements,
        links: ['camera ! tx ! up ! rx', 'up.sent ! tx.sent', 'rx.reply ! tx.feedback'],
      }),
    );
    const running = await runPipeline(file);
    await running.event('breaker.tripped');
    running.child.kill('SIGUSR2');
    expect(await running.event('breaker.resumed')).toMatchObject({ cause: 'reset' });
  });

  it('exits with 1 and names the element when its port is in use', async () => {
    const { port } = await udpPeer();
    const { status, stderr } = await rtpipe(['run', 'receiver', '--set', `listen=${local(port)}`]);
    expect(status).toBe(1);
    expect(stderr).toMatch(new RegExp(`element "in" \\(udp-source\\).*${port}.*in use`));
  });

  it('exits with 3 at the event it was told to, and prints only events with --json', async () => {
    const line = 'test-source ! link changes=\'[{"at":"7s","loss":"1%"}]\' ! udp-sink to=127.0.0.1:9';
    const { status, stdout } = await rtpipe([
      'launch',
      line,
      '--json',
      '--virtual-time',
      '--exit-on',
      'link.changed',
    ]);
    const events = stdout
      .trim()
      .split('\n')
      .map((text) => JSON.parse(text));
    expect(status).toBe(3);
    expect(events).toContainEqual(
      expect.objectContaining({ time: 7, element: 'link', type: 'link.changed' }),
    );
    expect(events.at(-1)).toMatchObject({ element: 'pipeline', type: 'pipeline.stopped' });
  });

  it.each([
    [['run', 'sendr'], 'Did you mean "sender"?'],
    [['run', 'sender', '--set', 'listen=127.0.0.1:0'], 'missing param "to"'],
    [['run', 'sender', '--set', 'oops'], '--set takes param=value'],
    [['run', 'demo', '--duration', '30'], 'expected a duration such as'],
    [['run', 'demo', '--exit-on', 'breaker.triped'], 'Did you mean "breaker.tripped"?'],
    [['run', 'demo', '--nope'], "unknown option '--nope'"],
    [['validate', 'missing.json'], 'missing.json: it cannot be read: there is no such file'],
    [['elements', 'udp-sorce'], 'Did you mean "udp-source"?'],
  ])('exits with 2 for %j', async (args, message) => {
    expect(await rtpipe(args)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
  });

  it.each(['closed', 'never read'])(
    'keeps media flowing, and still stops, when standard output is %s',
    async (state) => {
      const folder = scratchFolder();
      writeFileSync(
        join(folder, 'chatty.mjs'),
        `import { datagram, defineElement } from 'rtpipe';
       export default defineElement({ name: 'chatty', description: '', inputs: { in: datagram }, outputs: { out: datagram }, events: { chat: '' },
         run(inputs, _, context) {
           context.consume(inputs.in, () => context.emit('chat', { message: 'x'.repeat(50_000) }));
           return { out: inputs.in };
         } });`,
      );
      const far = await udpPeer();
      const line = `test-source rate=2Mbit/s ! chatty ! udp-sink to=${local(far.port)}`;
      const { child } = start(process.execPath, [cliPath, 'launch', line, '-m', join(folder, 'chatty.mjs')]);
      if (state === 'closed') child.stdout.destroy();
      else child.stdout.pause();
      await until(() => far.received.length > 300);
      child.kill('SIGTERM');
      await until(() => child.exitCode !== null);
      expect(child.exitCode).toBe(0);
    },
  );

  it.skipIf(lacks('script') || process.platform !== 'linux')(
    'shows a table on a terminal, and plain lines elsewhere',
    async () => {
      const command = `${process.execPath} ${cliPath} run demo --duration 6s`;
      const [terminal, plain] = await Promise.all([
        runToEnd('script', ['-qec', `stty cols 150 rows 50; ${command}`, '/dev/null'], {
          env: { TERM: 'xterm' },
          stdio: 'pipe',
        }),
        rtpipe(['run', 'demo', '--duration', '6s']),
      ]);
      expect(terminal.stdout).toMatch(/STREAM +RATE.*LOSS +ROUND TRIP.*BREAKER/);
      expect(plain.stdout).toMatch(/rate \d.*bit\/s.*loss \d.*round trip \d.*breaker ok/);
      expect(plain.stdout).not.toContain('\x1b');
    },
  );
});
