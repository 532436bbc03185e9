// The failing paths of bench/calls.ts under `send`. Each must end with less load than the path carries, or tripped.
// Usage: npm run bench:calls-send -- [--failing 500] [--first-seed 1]
import { parseArgs } from 'node:util';
import { failingCall } from './calls/failing.js';
import { underSend } from './calls/under-send.js';
import { inWorkers } from './pool.js';

const { values } = parseArgs({
  options: { failing: { type: 'string', default: '500' }, 'first-seed': { type: 'string', default: '1' } },
});
const calls = Array.from({ length: Number(values.failing) }, (_, index) =>
  failingCall(Number(values['first-seed']) + index),
);

await inWorkers(calls, underSend, (endings) => {
  for (const kind of new Set(calls.map((call) => call.kind))) {
    const runs = calls
      .map((call, index) => ({ call, ...endings[index] }))
      .filter(({ call }) => call.kind === kind);
    const tripped = runs.filter(({ isTripped }) => isTripped);
    const wrong = runs.filter(({ load, isTripped }) => load > 1 && !isTripped);
    for (const run of wrong) console.log(`FAILED: ${JSON.stringify(run)}`);
    if (wrong.length > 0) process.exitCode = 1;
    const most = (field: 'load' | 'trips'): number => Math.max(...runs.map((run) => run[field]));
    console.log(
      `${kind}: ${runs.length - wrong.length} of ${runs.length}, ${tripped.length} of them tripped. ` +
        `Load at most ${most('load').toFixed(2)} of what the path carries; at most ${most('trips')} trips in a run`,
    );
  }
});
