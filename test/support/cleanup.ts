// vitest's own `onTestFinished` cannot tell concurrent tests apart, so a helper could end another test's process.
import { AsyncLocalStorage } from 'node:async_hooks';
import { onTestFinished, type TestContext } from 'vitest';

/** Holds the test whose code is running. The live project's set-up file fills it in. */
export const runningTest = new AsyncLocalStorage<TestContext>();

/** Calls `release` when the calling test has finished. */
export function afterTest(release: () => unknown) {
  (runningTest.getStore()?.onTestFinished ?? onTestFinished)(async () => void (await release()));
}
