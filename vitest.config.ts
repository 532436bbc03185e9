import { defineConfig } from 'vitest/config';
import { LongestFirst } from './test/support/order.js';

export default defineConfig({
  test: {
    sequence: { sequencer: LongestFirst },
    projects: [
      {
        test: {
          name: 'virtual',
          include: ['test/**/*.test.ts'],
          exclude: ['test/live/**', 'test/package/**'],
          setupFiles: ['test/support/setup.ts'],
          testTimeout: 60_000,
          isolate: false,
          // Simulations make much garbage that dies young.
          execArgv: ['--max-semi-space-size=64'],
          maxWorkers: 2,
        },
      },
      {
        // Real sockets, processes and time. These mostly wait, so several files run at once.
        test: {
          name: 'live',
          include: ['test/live/**/*.test.ts'],
          setupFiles: ['test/support/setup.ts', 'test/support/live-setup.ts'],
          globalSetup: ['test/support/build.ts'],
          testTimeout: 120_000,
          hookTimeout: 120_000,
          isolate: false,
          maxWorkers: 4,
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
