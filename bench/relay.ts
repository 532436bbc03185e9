// The shipped pipelines, as built, beside SRT and GStreamer's rtpbin.
import { cpus } from 'node:os';
import { Argument, Command, InvalidArgumentError } from 'commander';
import { arrivalTimes } from './relay/arrival-times.js';
import { builds } from './relay/builds.js';
import { bursty, mixed, smooth } from './relay/cpu.js';
import { highestRate, overload } from './relay/limits.js';
import { fec } from './relay/fec.js';
import { camera, idle, pair, smoothPair } from './relay/pairs.js';
import { pacing } from './relay/pacing.js';
import { stopAll } from './relay/processes.js';
import { memory, streams } from './relay/scale.js';
import type { Settings } from './relay/settings.js';
import { startUp } from './relay/start-up.js';
import { virtualClock } from './relay/virtual-clock.js';

const SECTIONS: Readonly<Record<string, (settings: Settings) => Promise<void>>> = {
  pair,
  camera,
  'smooth-pair': smoothPair,
  idle,
  fec,
  bursty,
  smooth,
  mixed,
  builds,
  rate: highestRate,
  streams,
  memory,
  'arrival-times': arrivalTimes,
  pacing,
  'virtual-clock': virtualClock,
  'start-up': startUp,
  overload,
};

function positive(text: string): number {
  if (!(Number(text) > 0)) throw new InvalidArgumentError('Expected a number above 0.');
  return Number(text);
}

const command = new Command('npm run bench --')
  .addArgument(
    new Argument('[sections...]', 'what to measure')
      .choices(Object.keys(SECTIONS))
      .default(['pair', 'camera']),
  )
  .option('--all', 'run every section')
  .option('--rounds <count>', "instead of each section's own number", positive)
  .option('--seconds <time>', "the length of a round, instead of each section's own", positive)
  .option('--only <pattern>', 'measure only the relays whose names match', (text) => new RegExp(text))
  .option('--beside <folder...>', 'for builds: other built checkouts')
  .option('--rate <packets>', 'for builds and streams: packets a second', positive)
  .option('--from-rest', 'time each turn from its first packet, with no lead-in')
  .parse();
const settings = command.opts<Settings & { all?: boolean }>();

console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.versions.node}`);
for (const name of settings.all ? Object.keys(SECTIONS) : (command.processedArgs[0] as string[])) {
  try {
    await SECTIONS[name](settings);
  } catch (error) {
    console.error(`\n${name} failed: ${(error as Error).message}`);
    process.exitCode = 1;
  } finally {
    await stopAll();
  }
}
