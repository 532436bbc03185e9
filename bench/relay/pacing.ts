// How closely the sender keeps to its rate on the real clock, while it is offered more.
import { against, figure, printTable } from './figures.js';
import { sender } from './relays.js';
import { BURSTY, startRig } from './rig.js';
import type { Settings } from './settings.js';

const MEGABITS = [1, 10, 100];
/** The rate-limiter's default allowance. */
const BURST_SECONDS = 0.005;

async function row(megabits: number, seconds: number): Promise<string[]> {
  const perSecond = (megabits * 1e6) / 8 / BURSTY.maxBytes;
  const rig = await startRig(sender('', { set: { rate: `${megabits}Mbit/s` } }));
  await rig.run({ ...BURSTY, perSecond: 0.9 * perSecond, burst: 1 }, 1);
  const run = await rig.run({ ...BURSTY, perSecond: 1.2 * perSecond, burst: 1 }, seconds);
  await rig.stop();
  if (run.generatorFailed || run.hasTripped) return [String(megabits), '-', '-', `void: ${run.flaw}`];
  // A window holds whole packets, so it can be out by one.
  const under = perSecond - run.fewestPerSecond - 1;
  const over = run.mostPerSecond - perSecond - 1 - BURST_SECONDS * perSecond;
  const share = (packets: number): string => figure((100 * packets) / perSecond, 2);
  const errorPercent = (100 * Math.max(0, under, over)) / perSecond;
  return [
    String(megabits),
    share(run.fewestPerSecond),
    share(run.mostPerSecond),
    against(errorPercent, { atMost: 1 }),
  ];
}

export async function pacing({ seconds = 3 }: Settings): Promise<void> {
  const rows: string[][] = [];
  for (const megabits of MEGABITS) rows.push(await row(megabits, Math.max(seconds, 1.5)));
  const head = ['Mbit/s', 'least %', 'most %', 'error % beyond the burst allowance and one packet'];
  printTable('Pacing: the share of the rate sent in any one second', head, rows);
}
