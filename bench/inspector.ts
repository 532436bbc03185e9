// What an open page costs the shipped `sender` and `receiver`, in CPU per packet.
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import type { Browser } from 'playwright-core';
import { launchChromium } from '../test/support/chromium.js';
import { against, inRounds, median, printTable, spread } from './relay/figures.js';
import { loopback } from './relay/pipeline.js';
import { freePort, stopAll } from './relay/processes.js';
import { receiver, sender } from './relay/relays.js';
import { BURSTY, type Run, startRig } from './relay/rig.js';

const WARM_UP_SECONDS = 4;
const SETTLE_MS = 1000;

const { values } = parseArgs({
  options: { rounds: { type: 'string', default: '9' }, seconds: { type: 'string', default: '4' } },
});
const [rounds, seconds] = [Number(values.rounds), Number(values.seconds)];

const cpuOf = ({ cpuUs, received }: Run): number => cpuUs / received;

/** Two processes differ by more than the page costs, so one is measured in turn with and without it. */
async function measure(browser: Browser, end: typeof sender, streams: number): Promise<string[]> {
  const inspectorPort = freePort();
  const rig = await startRig(end('', { inspectorPort }), streams);
  const page = await browser.newPage();
  async function run(isOpen: boolean, length = seconds): Promise<Run> {
    await page.goto(isOpen ? `http://${loopback(inspectorPort)}/` : 'about:blank');
    if (isOpen) await page.locator('#graph').waitFor();
    await sleep(SETTLE_MS);
    return rig.run(BURSTY, length);
  }
  await rig.run({ ...BURSTY, perSecond: 1000 }, 1);
  await run(true, WARM_UP_SECONDS);
  const runs = await inRounds([false, true], rounds, run);
  await Promise.all([page.close(), rig.stop()]);
  const [closed, open] = [...runs.values()];
  const sound = closed
    .map((each, round) => [each, open[round]])
    .filter((pair) => pair.every(({ flaw }) => !flaw));
  const flaws = new Set([...closed, ...open].flatMap(({ flaw }) => flaw ?? []));
  const ratios = sound.map(([without, within]) => cpuOf(within) / cpuOf(without));
  return [
    `${rig.relay.name}, ${streams}`,
    ...[0, 1].map((side) =>
      spread(
        sound.map((pair) => cpuOf(pair[side])),
        2,
      ),
    ),
    against(2 * sound.length > rounds ? median(ratios) : NaN, { atMost: 1.05 }, 3),
    flaws.size > 0 ? `${rounds - sound.length} of ${rounds} void: ${[...flaws].join(', ')}` : '',
  ];
}

const browser = await launchChromium();
try {
  const rows: string[][] = [];
  for (const streams of [1, 1000]) {
    for (const end of [sender, receiver]) rows.push(await measure(browser, end, streams));
  }
  const title =
    'CPU µs/packet at 20,000 packets/s of 1200 bytes: median (range), and the median ratio of a round';
  printTable(title, ['pipeline, streams', 'no page', 'page open in Chromium', 'ratio', ''], rows);
} finally {
  await Promise.all([browser.close(), stopAll()]);
}
