// What many streams cost.
import { setTimeout as sleep } from 'node:timers/promises';
import { type Figures, figuresOf, WARM_UP_SECONDS } from './cpu.js';
import { against, figure, inRounds, median, printTable, spread } from './figures.js';
import { rtpipePair } from './pairs.js';
import { bothEnds, chosen, type Relay, sender } from './relays.js';
import { BURSTY, type Load, startRig } from './rig.js';
import type { Settings } from './settings.js';

/** The second is tried only where the machine does not carry the first. */
const TOTAL_RATES = [20_000, 10_000];
/** The long round is for `send` and `receive` with 10,000 streams: it must last until V8 has collected the whole heap. */
const [ROUND_SECONDS, LONG_ROUND_SECONDS] = [3, 60];
const AUDIO = { perSecond: 50, bytes: 172 };
const AUDIO_STREAMS = [100, 500];

interface Outcome extends Figures {
  readonly lostPackets: number;
  /** Of each process that is measured. */
  readonly longestTurnsMs: readonly number[];
  readonly fullCollections: readonly number[];
}

/** One relay at a time: ten thousand idle streams would still be sending reports beside the next. */
async function outcomeWith(
  relay: Relay,
  count: number,
  load: Load,
  { rounds = 3, seconds = ROUND_SECONDS }: Settings,
): Promise<Outcome> {
  const rig = await startRig(relay, count);
  // The streams begin at a gentler rate, since making their state is not what is measured. It takes three
  // packets of each: after one, a crowd passes for a flood, and its streams make way for each other.
  await rig.run({ ...BURSTY, perSecond: count / 2 }, 6);
  await rig.run(load, WARM_UP_SECONDS);
  const measured = rig.pipelines.filter(({ child }) => rig.ends.includes(child));
  const askAll = async (): Promise<Pick<Outcome, 'longestTurnsMs' | 'fullCollections'>> => ({
    fullCollections: await Promise.all(measured.map(({ ask }) => ask('fullCollections'))),
    longestTurnsMs: await Promise.all(measured.map(({ ask }) => ask('longestTurnMs'))),
  });
  await askAll();
  const results = await inRounds([rig], rounds, () => rig.run(load, seconds));
  const answers = await askAll();
  await rig.stop();
  const runs = [...results.values()].flat();
  const lostPackets = runs.reduce((total, { sent, received }) => total + sent - received, 0);
  return { ...figuresOf(runs), lostPackets, ...answers };
}

export async function streams(settings: Settings): Promise<void> {
  const rows: string[][] = [];
  const options = { probed: true };
  const pair = rtpipePair('send and receive', 0, options);
  for (const relay of chosen([pair, ...bothEnds('', options)], settings)) {
    const seconds = settings.seconds ?? (relay === pair ? LONG_ROUND_SECONDS : ROUND_SECONDS);
    for (const perSecond of settings.rate ? [settings.rate] : TOTAL_RATES) {
      const load = { ...BURSTY, perSecond };
      const few = await outcomeWith(relay, 1000, load, { rounds: settings.rounds });
      const many = await outcomeWith(relay, 10_000, load, { ...settings, seconds });
      const cells = [
        spread(few.cpuUs, 1),
        spread(many.cpuUs, 1),
        against(median(many.cpuUs) / median(few.cpuUs), { atMost: 2 }),
        against(many.lostPackets, { atMost: 0 }, 0),
        many.longestTurnsMs.map((ms) => against(ms, { atMost: 10 }, 1)).join(', '),
        many.fullCollections.join(', '),
      ];
      rows.push([relay.name, figure(perSecond), ...cells, `${few.note} ${many.note}`]);
      if (many.lostPackets === 0) break;
    }
  }
  const head = [
    '',
    'packets/s in all',
    '1,000 streams',
    '10,000 streams',
    'ratio',
    'lost',
    'longest turn, ms',
    'full collections',
    '',
  ];
  printTable('CPU µs/packet of the first process with many streams, of 1200-byte packets', head, rows);
}

/** The live bytes of a sender and its receiver, taken while the load is still on. */
async function liveBytesWith(count: number, seconds: number): Promise<number[]> {
  const rig = await startRig(sender('', { probed: true }), count);
  const load = {
    ...BURSTY,
    perSecond: count * AUDIO.perSecond,
    minBytes: AUDIO.bytes,
    maxBytes: AUDIO.bytes,
  };
  await rig.run({ ...load, perSecond: load.perSecond / 5 }, 1);
  const [run, bytes] = await Promise.all([
    rig.run(load, seconds + 0.5),
    sleep(seconds * 1000).then(() => Promise.all(rig.pipelines.map(({ ask }) => ask('liveBytes')))),
  ]);
  await rig.stop();
  // The collection itself may cost a few packets, but every stream must have been running.
  if (run.hasTripped || run.received < 0.95 * run.sent) throw new Error(`with ${count} streams, ${run.flaw}`);
  return bytes;
}

export async function memory({ seconds = 12 }: Settings): Promise<void> {
  const [few, many] = AUDIO_STREAMS;
  const [before, after] = [await liveBytesWith(few, seconds), await liveBytesWith(many, seconds)];
  printTable(
    `Heap and buffers in use after ${seconds} s of audio-rate streams (${AUDIO.perSecond} packets/s each)`,
    ['', `MB with ${few}`, `MB with ${many}`, 'kB for each added stream'],
    ['sender', 'receiver'].map((name, end) => [
      name,
      figure(before[end] / 1e6, 1),
      figure(after[end] / 1e6, 1),
      against((after[end] - before[end]) / (many - few) / 1e3, { atMost: 32 }, 1),
    ]),
  );
}
