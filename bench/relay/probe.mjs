// Loaded into a pipeline's process, to answer the benchmark's questions about it.
import { constants, monitorEventLoopDelay, PerformanceObserver } from 'node:perf_hooks';
import { setInterval } from 'node:timers';

const BLOCK_MS = 20;
const loopDelay = monitorEventLoopDelay({ resolution: 10 });
const turns = monitorEventLoopDelay({ resolution: 1 });
let fullCollections = 0;
const collections = new PerformanceObserver((list) => {
  for (const { detail } of list.getEntries())
    if (detail.kind === constants.NODE_PERFORMANCE_GC_MAJOR) fullCollections++;
});

const ANSWERS = {
  /** The bytes still in use after a collection. Buffers are freed by the second. */
  liveBytes() {
    globalThis.gc();
    globalThis.gc();
    const { heapUsed, external } = process.memoryUsage();
    return heapUsed + external;
  },
  peakResidentBytes: () => process.resourceUsage().maxRSS * 1024,
  activeResources: () => process.getActiveResourcesInfo().length,
  /** The longest time between ticks of a 10 ms timer since this was first asked. */
  longestTickMs: () => (loopDelay.enable(), loopDelay.max / 1e6),
  /** The same for a 1 ms timer, which is an upper bound on a turn of the event loop. */
  longestTurnMs: () => (turns.enable(), turns.max / 1e6),
  /** Since this was first asked. */
  fullCollections: () => (collections.observe({ type: 'gc' }), fullCollections),
  keepBlocking() {
    const cell = new Int32Array(new SharedArrayBuffer(4));
    setInterval(() => Atomics.wait(cell, 0, 0, BLOCK_MS), BLOCK_MS + 5).unref();
    return BLOCK_MS;
  },
};

process.on('message', (question) => process.send(ANSWERS[question]()));
process.channel.unref();
