// Both ends together: `rtpipe send` and `rtpipe receive` at their defaults, beside SRT's two.
import type { ChildProcess } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { figuresOf, takeTurn, WARM_UP_SECONDS } from './cpu.js';
import { against, figure, inRounds, median, printTable, spread, type Target } from './figures.js';
import { loopback, type PipelineOptions, runPipeline } from './pipeline.js';
import { freePort, start, untilBound } from './processes.js';
import { chosen, type Relay, withSrtp } from './relays.js';
import { BURSTY, type Load, type Rig, type Run, startRig } from './rig.js';
import type { Settings } from './settings.js';

const CAMERA: Load = { ...BURSTY, perSecond: 500, burst: 16 };
/** At one camera's rate, V8 takes this long to compile what is hot. */
const CAMERA_WARM_UP_SECONDS = 60;
const SRT_CONNECT_MS = 1500;
const IDLE_SECONDS = 30;

/** The port that the sending end is to use, to reach `port` with this loss in each direction. */
async function pathTo(port: number, loss: number): Promise<number> {
  if (loss === 0) return port;
  const pathPort = freePort();
  const script = join(import.meta.dirname, 'lossy-path.ts');
  const args = ['--import', 'tsx', script, pathPort, port, loss].map(String);
  await untilBound(pathPort, start(process.execPath, args));
  return pathPort;
}

export function rtpipePair(name: string, loss = 0, options: PipelineOptions = {}): Relay {
  return {
    name,
    isSecondHop: true,
    async start(listen, to) {
      const url = (port: number): string => `rtp://${loopback(port)}`;
      const run = (end: string, set: object): ReturnType<typeof runPipeline> =>
        runPipeline(end, { ...options, set: { ...set, ...options.set } });
      const farPort = freePort();
      const far = await run('receive', { listen: url(farPort), player: url(to) });
      const near = await run('send', { source: url(listen), to: url(await pathTo(farPort, loss)) });
      return { child: near.child, farChild: far.child, pipelines: [near, far] };
    },
  };
}

function srtPair(name: string, loss = 0): Relay {
  return {
    name,
    async start(listen, to) {
      const run = (...ends: string[]): ChildProcess =>
        start('srt-live-transmit', ['-q', '-loglevel', 'fatal', ...ends]);
      const farPort = freePort();
      const farChild = run(`srt://${loopback(farPort)}?mode=listener&latency=150`, `udp://${loopback(to)}`);
      await untilBound(farPort, farChild);
      const path = loopback(await pathTo(farPort, loss));
      const child = run(`udp://:${listen}?adapter=127.0.0.1&rcvbuf=4194304`, `srt://${path}?latency=150`);
      await sleep(SRT_CONNECT_MS);
      return { child, farChild, pipelines: [] };
    },
  };
}

/** Of all its threads. */
function cpuUsOf({ pid }: ChildProcess): number {
  const threads = readdirSync(`/proc/${pid}/task`);
  return threads.reduce(
    (us, id) => us + parseInt(readFileSync(`/proc/${pid}/task/${id}/schedstat`, 'utf8')) / 1000,
    0,
  );
}

function residentMegabytes({ pid }: ChildProcess): number {
  return (Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) * 1024) / 1e6;
}

interface PairRun extends Run {
  readonly farCpuUs: number;
}

async function runPair(rig: Rig, load: Load, seconds: number): Promise<PairRun> {
  const beforeUs = cpuUsOf(rig.ends[1]);
  const run = await rig.run(load, seconds);
  const farCpuUs = cpuUsOf(rig.ends[1]) - beforeUs;
  return { ...run, cpuUs: run.cpuUs + farCpuUs, farCpuUs };
}

type Entry = readonly [relay: Relay, peer?: Relay, target?: Target];

function printPairs(title: string, entries: readonly Entry[], runs: ReadonlyMap<Rig, PairRun[]>): void {
  const cpuOf = (relay: Relay | undefined): number =>
    median(figuresOf([...runs].find(([rig]) => rig.relay === relay)?.[1] ?? []).cpuUs);
  const rows = [...runs].map(([{ relay, ends }, each]) => {
    const [, peer, target] = entries.find(([own]) => own === relay) ?? [];
    const { cpuUs, p99Us, note } = figuresOf(each);
    const far = figure(median(each.map(({ farCpuUs, received }) => farCpuUs / received)), 1);
    const ratio = peer ? `${against(cpuOf(relay) / cpuOf(peer), target)} of ${peer.name}` : '';
    const memory = ends.map((end) => figure(residentMegabytes(end))).join(', ');
    return [
      relay.name,
      spread(cpuUs, 1),
      far,
      ratio,
      spread(
        p99Us.map((us) => us / 1000),
        1,
      ),
      memory,
      note,
    ];
  });
  printTable(
    title,
    ['', 'CPU µs/packet', 'of it, receiving', 'ratio', 'p99 delay ms', 'MB at each end', ''],
    rows,
  );
}

async function startAll(entries: readonly Entry[], settings: Settings): Promise<Rig[]> {
  const rigs: Rig[] = [];
  for (const relay of chosen(
    entries.map(([relay]) => relay),
    settings,
  ))
    rigs.push(await startRig(relay));
  return rigs;
}

async function comparePairs(
  title: string,
  load: Load,
  entries: readonly Entry[],
  settings: Settings,
): Promise<void> {
  const rigs = await startAll(entries, settings);
  await inRounds(rigs, 1, (rig) => rig.run(load, rig.pipelines.length > 0 ? WARM_UP_SECONDS : 1));
  const runs = await inRounds(rigs, settings.rounds ?? 7, (rig) =>
    takeTurn(rig, load, settings, () => runPair(rig, load, settings.seconds ?? 2)),
  );
  printPairs(`Both ends, at 20,000 packets/s of 1200 bytes ${title}`, entries, runs);
}

export function pair(settings: Settings): Promise<void> {
  const [srt, srtLossy, plain] = [srtPair('SRT'), srtPair('SRT, 2% loss', 0.02), rtpipePair('rtpipe')];
  const entries: Entry[] = [
    [plain, srt, { atMost: 0.7 }],
    [rtpipePair('rtpipe, 2% loss', 0.02), srtLossy, { atMost: 1 }],
    [rtpipePair('rtpipe, SRTP', 0, withSrtp()), plain, { atMost: 1.5 }],
    [rtpipePair('rtpipe, as a library', 0, { asLibrary: true }), plain],
    [rtpipePair('rtpipe, node:dgram', 0, { sockets: 'dgram' }), srt],
    [srt],
    [srtLossy],
  ];
  return comparePairs('in bursts of 20', BURSTY, entries, settings);
}

export function smoothPair(settings: Settings): Promise<void> {
  const srt = srtPair('SRT');
  return comparePairs(
    'evenly spaced',
    { ...BURSTY, burst: 1 },
    [[rtpipePair('rtpipe'), srt], [srt]],
    settings,
  );
}

/** The load is light, so all run at once, and none pauses between rounds. */
export async function camera(settings: Settings): Promise<void> {
  const [srt, plain] = [srtPair('SRT'), rtpipePair('rtpipe')];
  const entries: Entry[] = [
    [plain, srt, { atMost: 1 }],
    [rtpipePair('rtpipe, as a library', 0, { asLibrary: true }), plain],
    [srt],
  ];
  const rigs = await startAll(entries, settings);
  const runs = await Promise.all(
    rigs.map(async (rig) => {
      await rig.run(CAMERA, CAMERA_WARM_UP_SECONDS);
      return [
        ...(await inRounds([rig], settings.rounds ?? 5, () => runPair(rig, CAMERA, settings.seconds ?? 6))),
      ][0];
    }),
  );
  printPairs(
    'Both ends, for one camera: 500 packets/s of 1200 bytes in bursts of 16',
    entries,
    new Map(runs),
  );
}

export async function idle({ seconds = IDLE_SECONDS }: Settings): Promise<void> {
  const { ends } = await startRig(rtpipePair('rtpipe'));
  // V8 collects the garbage of the start some seconds after it.
  await sleep(20_000);
  const beforeUs = ends.map(cpuUsOf);
  await sleep(1000 * seconds);
  const shares = ends.map((end, index) => (cpuUsOf(end) - beforeUs[index]) / (seconds * 1e4));
  const rows = ['send', 'receive'].map((name, index) => [name, against(shares[index], { atMost: 0.1 }, 3)]);
  printTable('With no media', ['', '% of a core'], rows);
}
