import { defineConfig } from 'vitest/config';
import { LongestFirst } from './test/support/order.js';

const onNode = {
  experimental: { viteModuleRunner: false, nodeLoader: false },
  execArgv: ['--enable-source-maps', '--import', new URL('test/support/typescript.js', import.meta.url).href],
  isolate: false,
};

export default defineConfig({
  test: {
    sequence: { sequencer: LongestFirst },
    projects: [
      {
        test: {
          ...onNode,
          name: 'virtual',
          include: ['test/**/*.test.ts'],
          exclude: ['test/live/**', 'test/package/**'],
          setupFiles: ['test/support/setup.ts'],
          testTimeout: 60_000,
          // Simulations make much garbage that dies young.
          execArgv: [...onNode.execArgv, '--max-semi-space-size=64'],
          maxWorkers: 2,
        },
      },
      {
        // Real sockets, processes and time. These mostly wait, so several files run at once.
        test: {
          ...onNode,
          name: 'live',
          include: ['test/live/**/*.test.ts'],
          setupFiles: ['test/support/setup.ts', 'test/support/live-setup.ts'],
          globalSetup: ['test/support/build.js'],
          testTimeout: 120_000,
          hookTimeout: 120_000,
          maxWorkers: 5,
          sequence: { groupOrder: 1 },
        },
      },
      {
        // These install from the npm registry, so `npm test` leaves them out.
        test: {
          name: 'package',
          include: ['test/package/*.test.ts'],
          globalSetup: ['test/package/install.ts'],
          testTimeout: 120_000,
          maxWorkers: 4,
          sequence: { groupOrder: 2 },
        },
      },
    ],
  },
});
