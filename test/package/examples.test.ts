import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { freePorts, runPipeline, start, udpPeer, until } from '../support/processes.js';
import { eventsIn, projectFolder, shell, SUCCESS, typeCheck } from './project.js';

let folder;
beforeAll(() => cpSync('examples', (folder = projectFolder()), { recursive: true }));

describe('the examples, against the packed package', () => {
  it('compile', async () => {
    expect(await typeCheck(folder)).toMatchObject({ ...SUCCESS, stdout: '' });
  });

  it('filter: passes one stream of two', async () => {
    const far = await udpPeer();
    const { stdout } = await shell(
      `rtpipe run filter/pipeline.json --set out.to=127.0.0.1:${far.port}`,
      folder,
    );
    expect(stdout).toContain('choose dropped 100 not-listed');
    await until(() => far.received.length >= 100);
    expect(far.received.map(({ data }) => data.readUInt32BE(8))).toEqual(Array(100).fill(1));
  });

  it('stateful: notices a silence after two seconds, once', async () => {
    const { stdout } = await shell('rtpipe run stateful/pipeline.json --json --virtual-time', folder);
    expect(eventsIn(stdout).filter(({ type }) => type === 'stream.silent')).toMatchObject([
      { time: expect.closeTo(5, 0) },
    ]);
  });

  it('rate-controller: settles near the capacity of 1 Mbit/s, with no trip', async () => {
    const events = eventsIn((await shell('rtpipe run rate-controller/pipeline.json --json', folder)).stdout);
    const targets = events
      .filter(({ type, time }) => type === 'rate.target' && time > 15)
      .map((event) => event.bitsPerSecond);
    expect(targets.length).toBeGreaterThan(500);
    expect(Math.min(...targets)).toBeGreaterThan(600_000);
    expect(Math.max(...targets)).toBeLessThan(1_250_000);
    expect(events.filter(({ type }) => type.startsWith('breaker.'))).toEqual([]);
  });

  it('embedded: an HTTP request plays a stream to a receiver', async () => {
    const [listen, player] = [await freePorts(), await udpPeer()];
    await runPipeline('receiver', {
      listen: `127.0.0.1:${listen}`,
      to: `127.0.0.1:${player.port}`,
      'out.mux': true,
    });
    const server = start(process.execPath, ['--import', 'tsx', join(folder, 'embedded/server.ts'), '0'], {
      cwd: folder,
    });
    const [, port] = await until(() => /port (\d+)/.exec(server.stdout));
    const response = await fetch(`http://127.0.0.1:${port}/play?port=${listen}&seconds=2`, {
      method: 'POST',
    });
    expect(await response.json()).toMatchObject([{ packets: 100, breaker: 'ok' }]);
    await until(() => player.received.filter(({ data }) => data.length === 172).length === 100);
  });
});
