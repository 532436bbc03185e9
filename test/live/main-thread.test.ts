import { release } from 'node:os';
import { describe, expect, it } from 'vitest';
import { lacks } from '../support/needs.js';
import { runToEnd } from '../support/processes.js';

const [major, minor] = release().split('.').map(Number);
const hasSlices = major > 6 || (major === 6 && minor >= 12);

/** It changes its process for good, so it gets one of its own. */
async function favoured(niceness, before = '') {
  const script = `
    const { execFileSync } = await import('node:child_process');
    const { readdirSync, readFileSync } = await import('node:fs');
    const { getPriority } = await import('node:os');
    const { favourMainThread } = await import('./src/cli/main-thread.ts');
    const sliceOf = (text) => Number(/se.slice\\s*:\\s*(\\d+)/.exec(text)?.[1]);
    const ownSlice = () => sliceOf(readFileSync('/proc/self/sched', 'utf8'));
    const [usualSlice, usual] = [ownSlice(), getPriority()];
    ${before}
    favourMainThread();
    const helpers = readdirSync('/proc/self/task').map(Number).filter((id) => id !== process.pid);
    console.log(JSON.stringify({
      usual,
      main: getPriority(),
      helpers: [...new Set(helpers.map((id) => getPriority(id)))],
      usualSlice,
      slice: ownSlice(),
      childSlice: sliceOf(execFileSync('cat', ['/proc/self/sched'], { encoding: 'utf8' })),
    }));`;
  const node = [process.execPath, '--import', './test/support/typescript.js', '--input-type=module'];
  return JSON.parse((await runToEnd('nice', ['-n', String(niceness), ...node, '-e', script])).stdout);
}

describe.skipIf(process.platform !== 'linux' || lacks('cc', 'nice'))('favouring the main thread', () => {
  it.each([0, 3, 15])('lowers only the other threads, from a niceness of %d', async (niceness) => {
    const { usual, main, helpers } = await favoured(niceness);
    expect({ main, helpers }).toEqual({ main: usual, helpers: [Math.min(19, usual + 10)] });
  });

  it.skipIf(!hasSlices)(
    'gives it a slice of 0.1 ms, which a program that it starts does not inherit',
    async () => {
      const { usualSlice, slice, childSlice } = await favoured(3);
      expect({ slice, childSlice }).toEqual({ slice: 100_000, childSlice: usualSlice });
    },
  );

  it.skipIf(!hasSlices)('does the rest where one thread may not be changed', async () => {
    const refuseOnce = `
      const { default: os } = await import('node:os');
      const { setPriority } = os;
      let calls = 0;
      os.setPriority = (...args) => {
        if (calls++ === 0) throw new Error('refused');
        setPriority(...args);
      };
      (await import('node:module')).syncBuiltinESMExports();`;
    const { usual, helpers, slice } = await favoured(0, refuseOnce);
    expect({ helpers, slice }).toEqual({ helpers: [usual, Math.min(19, usual + 10)], slice: 100_000 });
  });
});
