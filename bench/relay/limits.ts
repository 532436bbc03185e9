// The highest rate that a relay carries without loss, and what happens well above it.
import { setTimeout as sleep } from 'node:timers/promises';
import { against, figure, inRounds, median, printTable, spread } from './figures.js';
import { loopback } from './pipeline.js';
import { freePort } from './processes.js';
import { bothEnds, chosen, receiver, type Relay, rtpbinReceiving, rtpbinSending, sender } from './relays.js';
import { BURSTY, type Load, type Rig, startRig } from './rig.js';
import type { Settings } from './settings.js';

const SEARCH = { lowest: 20_000, highest: 640_000, steps: 5 };

interface Limit {
  /** NaN if even the lowest rate tried lost packets. */
  readonly perSecond: number;
  /** It was the generator that gave out, so the relay's own limit is higher. */
  readonly isLowerBound: boolean;
}

/** Kept for the overload section. */
const limitsFound = new Map<string, number>();

function loadOf(perSecond: number): Load {
  return { ...BURSTY, perSecond, segmented: true };
}

async function warmRig(relay: Relay): Promise<Rig> {
  const rig = await startRig(relay);
  await rig.run(loadOf(2 * SEARCH.lowest), rig.pipelines.length > 0 ? 3 : 0.1);
  return rig;
}

/** Bisects on a logarithmic scale, to within 11%. */
async function findLimit(relay: Relay, seconds: number): Promise<Limit> {
  let [low, high, isLowerBound] = [SEARCH.lowest, SEARCH.highest, true];
  let rig = await warmRig(relay);
  for (let step = 0; step < SEARCH.steps; step++) {
    const perSecond = Math.sqrt(low * high);
    const run = await rig.run(loadOf(perSecond), seconds);
    // A relay with a queue of its own can lose nothing and yet be falling behind.
    if (!run.flaw && run.p99Us < 100_000) low = perSecond;
    else [high, isLowerBound] = [perSecond, run.generatorFailed && run.received + run.sinkDrops >= run.sent];
    // What an overload leaves behind must not count against the next rate.
    if (run.received < run.sent) rig = await rig.stop().then(() => warmRig(relay));
  }
  await rig.stop();
  return { perSecond: low > SEARCH.lowest ? low : NaN, isLowerBound };
}

export async function highestRate(settings: Settings): Promise<void> {
  const relays = chosen([...bothEnds(), rtpbinSending, rtpbinReceiving], settings);
  const limits = await inRounds(relays, settings.rounds ?? 3, (relay) =>
    findLimit(relay, settings.seconds ?? 1),
  );
  const rates = (relay: Relay | undefined): number[] =>
    ((relay && limits.get(relay)) ?? []).map(({ perSecond }) => perSecond).filter(Number.isFinite);
  for (const relay of relays) limitsFound.set(relay.name, median(rates(relay)));
  printTable(
    'Highest loss-free rate, with 1200 bytes in bursts of 20',
    ['', 'packets/s', 'ratio', ''],
    relays.map((relay) => [
      relay.name,
      spread(rates(relay)),
      against(median(rates(relay)) / median(rates(relay.peer)), { atLeast: 2 }),
      limits.get(relay)?.some(({ isLowerBound }) => isLowerBound)
        ? 'at least: the generator gave out first'
        : '',
    ]),
  );
}

/** The drops that the pipeline has counted, of every reason, by its metrics. */
async function countedDrops(inspectorPort: number): Promise<number> {
  const response = await fetch(`http://${loopback(inspectorPort)}/metrics`);
  if (!response.ok) throw new Error(`the inspector answered ${response.status}`);
  const samples = (await response.text()).matchAll(/^rtpipe_drops_total\{(.*)\} (\S+)$/gm);
  const lost = [...samples].filter(([, labels]) => !labels.includes('port-closed'));
  return lost.reduce((sum, [, , count]) => sum + Number(count), 0);
}

async function overloadRow(end: typeof sender, seconds: number): Promise<string[]> {
  const limit = limitsFound.get(end().name) ?? (await findLimit(end(), 1)).perSecond;
  if (!limit) throw new Error(`${end().name} has no loss-free rate to exceed`);
  const inspectorPort = freePort();
  const rig = await warmRig(end('', { probed: true, inspectorPort }));
  const [{ ask }] = rig.pipelines;
  const dropsBefore = await countedDrops(inspectorPort);
  await ask('longestTickMs');
  const running = rig.run({ ...loadOf(3 * limit), burst: 48 }, seconds);
  await sleep(seconds * 500);
  const askedMs = performance.now();
  await countedDrops(inspectorPort);
  const answerMs = performance.now() - askedMs;
  const run = await running;
  const counted = (await countedDrops(inspectorPort)) - dropsBefore;
  const lost = run.sent - run.received - run.sinkDrops;
  const row = [
    rig.relay.name,
    `${figure(run.offeredPerSecond)} (${figure(run.offeredPerSecond / limit, 1)}x)`,
    figure((run.offeredPerSecond * (run.sent - lost)) / run.sent),
    `${figure(counted)} of ${figure(lost)}`,
    figure(await ask('longestTickMs')),
    figure(answerMs),
    figure(end === sender ? run.reports : run.feedback),
    figure((await ask('peakResidentBytes')) / 1e6),
    (run.hasTripped && run.flaw) || '',
  ];
  await rig.stop();
  return row;
}

export async function overload({ seconds = 7 }: Settings): Promise<void> {
  printTable(
    `Overload for ${seconds} s, aiming at three times the loss-free rate`,
    [
      '',
      'offered/s',
      'passed/s',
      'drops counted',
      'longest 10 ms tick',
      'inspector ms',
      'RTCP sent',
      'peak MB',
      '',
    ],
    [await overloadRow(sender, seconds), await overloadRow(receiver, seconds)],
  );
}
