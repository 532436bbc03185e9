import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { buildAddon } from '../../src/net/build-addon.js';
import { rtpipe, scratchFolder } from '../support/processes.js';
import { nativeIfPossible } from '../support/sockets.js';

const hasNative = nativeIfPossible() !== undefined;

/** Runs the command with an addon file of its own, which does not exist yet. */
function doctorWithoutAddon() {
  const addon = join(scratchFolder(), 'rtpipe.node');
  const run = (args, env = {}) =>
    rtpipe(['doctor', ...args], { env: { RTPIPE_ADDON: addon, RTPIPE_SOCKETS: '', ...env } });
  return { addon, run };
}

describe.skipIf(process.platform !== 'linux')('rtpipe doctor', () => {
  it('says why the fallback is in use, and finds that it lacks ECN and kernel times', async () => {
    const { status, stdout } = await doctorWithoutAddon().run(['--json']);
    expect(JSON.parse(stdout)).toMatchObject({
      path: 'dgram',
      reason: expect.stringContaining('is not built; "rtpipe doctor --build"'),
      ipv4: true,
      ecn: false,
      kernelTimestamps: false,
      segmentation: false,
    });
    expect(status).toBe(0);
  });

  it.skipIf(!hasNative)('replaces an addon that does not load, and then finds every feature', async () => {
    const { addon, run } = doctorWithoutAddon();
    writeFileSync(addon, 'made for another system');
    expect((await run([])).stdout).toContain('fallback, because the socket addon does not load');
    const { status, stdout } = await run(['--build', '--json']);
    const limitBytes = Number(readFileSync('/proc/sys/net/core/rmem_max', 'utf8'));
    expect(JSON.parse(stdout)).toMatchObject({
      build: { ok: true },
      path: 'native',
      ecn: true,
      segmentation: true,
      receiveBufferBytes: Math.min(limitBytes, 4 << 20),
    });
    expect(status).toBe(0);
  });

  it('fails when asked to build with no compiler', async () => {
    const { status, stdout } = await doctorWithoutAddon().run(['--build'], { CC: '/no/such/cc' });
    expect(stdout).toMatch(/was not built: (there is no C compiler "\/no\/such\/cc"|Node's headers)/);
    expect(status).toBe(1);
  });

  it('fails when the native path is demanded and is missing', async () => {
    const { status, stdout } = await doctorWithoutAddon().run([], { RTPIPE_SOCKETS: 'native' });
    expect(stdout).toContain('RTPIPE_SOCKETS is "native", but the socket addon is not built');
    expect(status).toBe(1);
  });
});

it.skipIf(!hasNative)('compiles the addon without a warning, and not again while it is up to date', () => {
  const options = { output: join(scratchFolder(), 'rtpipe.node'), extraFlags: ['-Werror'] };
  expect(buildAddon(options)).toMatchObject({ ok: true });
  const { ino } = statSync(options.output);
  expect(buildAddon(options).message).toContain('up to date');
  expect(statSync(options.output).ino).toBe(ino);
});
