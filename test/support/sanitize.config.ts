// For scripts/sanitize.ts. Only the test processes get the sanitizers' runtimes, not the test runner.
import { defineConfig } from 'vitest/config';

process.env.LD_PRELOAD = process.env.SANITIZER_RUNTIMES;

export default defineConfig({
  test: {
    include: ['test/live/{sockets*,arithmetic,main-thread,srtp-groups}.test.ts', 'test/srtp/vectors.test.ts'],
    testTimeout: 120_000,
    maxWorkers: 1,
  },
});
