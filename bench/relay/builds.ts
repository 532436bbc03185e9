// This build beside others, such as a released one, in interleaved rounds.
import { packageRoot } from '../../src/core/package-root.js';
import { measure } from './cpu.js';
import { figure, median, printTable, spread } from './figures.js';
import { receiver, sender } from './relays.js';
import { stopAll } from './processes.js';
import { BURSTY } from './rig.js';
import type { Settings } from './settings.js';

/** Two processes of one build can differ by a tenth for as long as they run, as V8 compiles each in its own way. */
const PROCESSES = 4;

export async function builds(settings: Settings): Promise<void> {
  const { beside = [], rate = BURSTY.perSecond } = settings;
  if (beside.length === 0) return console.log('Name a built checkout with --beside.');
  const roots = [...beside, packageRoot];
  for (const end of [sender, receiver].filter(({ name }) => settings.only?.test(name) ?? true)) {
    const relays = roots.map((root) => Array.from({ length: PROCESSES }, () => end(root, { root })));
    // Each warms up in turn, so none of the builds may always be the last.
    const mixed = relays[0].flatMap((_, index) => relays.map((copies) => copies[index]));
    const results = await measure(mixed, { ...BURSTY, perSecond: rate }, settings);
    await stopAll();
    const figures = relays.map((copies) => copies.flatMap((relay) => results.get(relay) ?? []));
    const cpuUs = figures.map((copies) => copies.flatMap((each) => each.cpuUs));
    printTable(
      `${rate} packets/s of 1200 bytes, in bursts of 20: median (range), and the ratio to the first`,
      ['', 'CPU µs/packet', 'ratio', 'each process', 'p99 delay µs', ''],
      figures.map((copies, index) => [
        relays[index][0].name,
        spread(cpuUs[index], 2),
        figure(median(cpuUs[index]) / median(cpuUs[0]), 2),
        copies.map((each) => figure(median(each.cpuUs), 2)).join(', '),
        spread(copies.flatMap((each) => each.p99Us)),
        copies.flatMap(({ note }) => note || []).join('; '),
      ]),
    );
  }
}
