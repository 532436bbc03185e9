// CPU per packet and added delay, at 20,000 packets a second.
import { against, figure, inRounds, median, printTable, spread, type Target } from './figures.js';
import { bare, bothEnds, chosen, type Relay, rtpbinReceiving, rtpbinSending, withSrtp } from './relays.js';
import { BURSTY, type Load, type Rig, type Run, startRig } from './rig.js';
import type { Settings } from './settings.js';

/** On a slow machine, V8 is still compiling the feedback path after five. */
export const WARM_UP_SECONDS = 8;
/** While a contender waits for its turn, V8 gives memory back. Taking it again is no cost of a steady stream. */
const LEAD_IN_SECONDS = 1;

interface Entry {
  readonly relay: Relay;
  /** As ratios to the peer. */
  readonly cpu?: Target;
  readonly delay?: Target;
}

export interface Figures {
  readonly cpuUs: number[];
  readonly p99Us: number[];
  readonly note: string;
}

/** Flawed runs give no CPU figure, and if they are half or more, there is none. Their delays do count. */
export function figuresOf(runs: readonly Run[]): Figures {
  const flaws = runs.flatMap(({ flaw }) => flaw ?? []);
  const sound = 2 * flaws.length < runs.length ? runs.filter(({ flaw }) => !flaw) : [];
  return {
    cpuUs: sound.map(({ cpuUs, received }) => cpuUs / received),
    p99Us: runs.map(({ p99Us }) => p99Us),
    note: flaws.length > 0 ? `${flaws.length} of ${runs.length} void: ${[...new Set(flaws)].join(', ')}` : '',
  };
}

/** A turn among other contenders. Its lead-in is not timed, but a flaw in that makes the turn void. */
export async function takeTurn<Result extends Run>(
  rig: Rig,
  load: Load,
  { fromRest }: Settings,
  timed: () => Promise<Result>,
): Promise<Result> {
  const leadIn = fromRest ? undefined : await rig.run(load, LEAD_IN_SECONDS);
  const run = await timed();
  return { ...run, flaw: run.flaw ?? leadIn?.flaw };
}

export async function measure(
  relays: readonly Relay[],
  load: Load,
  settings: Settings,
): Promise<Map<Relay, Figures>> {
  const rigs: Rig[] = [];
  for (const relay of relays) rigs.push(await startRig(relay));
  await inRounds(rigs, 1, (rig) => rig.run(load, relayIsOurs(rig) ? WARM_UP_SECONDS : 0.3));
  const runs = await inRounds(rigs, settings.rounds ?? 9, (rig) =>
    takeTurn(rig, load, settings, () => rig.run(load, settings.seconds ?? 1)),
  );
  return new Map([...runs].map(([rig, each]) => [rig.relay, figuresOf(each)]));
}

/** Only JavaScript has a compiler to warm up. */
function relayIsOurs(rig: Rig): boolean {
  return rig.pipelines.length > 0;
}

function row({ relay, cpu, delay }: Entry, results: ReadonlyMap<Relay, Figures>): string[][] {
  const own = results.get(relay);
  if (!own) return [];
  const ratio = (field: 'cpuUs' | 'p99Us', other: Relay | undefined): number =>
    median(own[field]) / median((other && results.get(other)?.[field]) ?? []);
  const cpuCells = [
    spread(own.cpuUs, 1),
    against(ratio('cpuUs', relay.peer), cpu),
    figure(ratio('cpuUs', rtpbinSending), 2),
  ];
  const delayCells = relay.isSecondHop
    ? ['-', '-']
    : [spread(own.p99Us), against(ratio('p99Us', relay.peer), delay)];
  return [[relay.name, ...cpuCells, ...delayCells, own.note]];
}

async function compare(title: string, load: Load, ours: readonly Entry[], settings: Settings): Promise<void> {
  const entries = [...ours, ...entriesOf([rtpbinSending, rtpbinReceiving, bare])];
  const relays = chosen(
    entries.map(({ relay }) => relay),
    settings,
  );
  const results = await measure(relays, load, settings);
  printTable(
    `${title}: median (range), and ratios to the rtpbin with the same job`,
    ['', 'CPU µs/packet', 'ratio', 'to sending rtpbin', 'p99 delay µs', 'ratio', ''],
    entries.flatMap((entry) => row(entry, results)),
  );
}

function entriesOf(relays: readonly Relay[], targets: Omit<Entry, 'relay'> = {}): Entry[] {
  return relays.map((relay) => ({ relay, ...targets }));
}

export function bursty(settings: Settings): Promise<void> {
  const ours = [
    ...entriesOf(bothEnds(), { cpu: { atMost: 0.45 }, delay: { atMost: 1 } }),
    ...entriesOf(bothEnds('auto budget', { set: { latencyBudget: 'auto' } })),
    ...entriesOf(bothEnds('node:dgram', { sockets: 'dgram' })),
    ...entriesOf(bothEnds('SRTP', withSrtp())),
  ];
  return compare('20,000 packets/s of 1200 bytes, in bursts of 20', BURSTY, ours, settings);
}

export function smooth(settings: Settings): Promise<void> {
  const ours = [
    ...entriesOf(bothEnds(), { cpu: { atMost: 1 } }),
    ...entriesOf(bothEnds('1 ms budget', { set: { latencyBudget: '1ms' } }), { cpu: { atMost: 0.4 } }),
  ];
  return compare('20,000 packets/s of 1200 bytes, evenly spaced', { ...BURSTY, burst: 1 }, ours, settings);
}

export function mixed(settings: Settings): Promise<void> {
  const load = { ...BURSTY, minBytes: 200 };
  return compare(
    '20,000 packets/s of 200 to 1200 bytes, in bursts of 20',
    load,
    entriesOf(bothEnds()),
    settings,
  );
}
