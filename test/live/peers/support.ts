// What the tests against real peers share with the scripts that they run in network namespaces.
import { setTimeout as sleep } from 'node:timers/promises';

/** Gives the first reading that is good or, after 40 s, the last one, for the test to find fault with. */
export async function poll(read, isGood) {
  for (const endMs = performance.now() + 40_000; ; await sleep(200)) {
    const reading = await read();
    if (isGood(reading) || performance.now() > endMs) return reading;
  }
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Prints what a test measured, for docs/measurements.md. */
export function showFigures(figures) {
  if (process.env.RTPIPE_FIGURES) console.log(JSON.stringify(figures));
}
