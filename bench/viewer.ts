// What a viewer gets over a troubled path: plain RTP, SRT and rtpipe side by side. docs/measurements.md has the method.
import { parseArgs } from 'node:util';
import {
  type Case,
  casesFor,
  FALLBACK_BITS_PER_SECOND,
  MAIN_BITS_PER_SECOND,
  uplinkCase,
} from './viewer/cases.js';
import { realEncoder } from './viewer/clip.js';
import { type Contender, CONTENDERS } from './viewer/ends.js';
import { runCase } from './viewer/run.js';
import { quantile, type Score } from './viewer/score.js';
import { uplinkFiles } from './viewer/uplinks.js';
import { realWorld, virtualWorld } from './viewer/world.js';

const STAGGER_MS = 237;
const USAGE = `npm run bench:viewer -- [CASE…] [options]

  CASE          the start of a case's name: ${casesFor(1)
    .map(({ name }) => name)
    .join(', ')}, uplink
  --seeds N     3 unless given
  --from-seed N 1 unless given
  --only A,B    of ${CONTENDERS.join(', ')}
  --virtual     on the virtual clock, which leaves SRT out
  --synthetic   frames of H.264's shape, with no ffmpeg
  --uplink FILE a further uplink
  --mirror BITS uplinks run backwards, at a mean of at most so many bit/s
  --set N=V     a setting of rtpipe send
  --at-once N   runs at the same time, on real sockets: 15 unless given
  --events      print rtpipe's events`;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seeds: { type: 'string', default: '3' },
    'from-seed': { type: 'string', default: '1' },
    mirror: { type: 'string' },
    only: { type: 'string', default: CONTENDERS.join() },
    virtual: { type: 'boolean' },
    synthetic: { type: 'boolean' },
    uplink: { type: 'string', multiple: true, default: [] },
    set: { type: 'string', multiple: true, default: [] },
    'at-once': { type: 'string', default: '15' },
    events: { type: 'boolean' },
    help: { type: 'boolean' },
  },
});
if (flags.help) {
  console.log(USAGE);
  process.exit(0);
}

function contendersFor({ source }: Case): Contender[] {
  const fitting = CONTENDERS.filter((contender) => {
    if (source === 'follower') return contender === 'informed' || contender === 'rtpipe';
    return source === 'fallback' ? contender === 'rtpipe' : contender !== 'informed';
  });
  return fitting.filter(
    (name) => flags.only.split(',').includes(name) && !(flags.virtual && name.startsWith('srt')),
  );
}

const isAsked = (name: string): boolean =>
  positionals.length === 0 || positionals.some((start) => name.startsWith(start));
const seeds = Array.from({ length: Number(flags.seeds) }, (_, index) => index + Number(flags['from-seed']));
const jobs = seeds.flatMap((seed) =>
  [
    ...casesFor(seed),
    ...[...uplinkFiles(), ...flags.uplink].map((file) => uplinkCase(file, seed, Number(flags.mirror ?? 0))),
  ]
    .filter(({ name }) => isAsked(name))
    .flatMap((trial) => contendersFor(trial).map((contender) => ({ trial, contender, seed }))),
);
const encoders = flags.synthetic
  ? undefined
  : [MAIN_BITS_PER_SECOND, FALLBACK_BITS_PER_SECOND].map(realEncoder);
const send = Object.fromEntries(flags.set.map((setting) => setting.split('=')));
const scores = new Map(jobs.map(({ trial, contender }) => [`${trial.name} | ${contender}`, [] as Score[]]));
const printEvent = (event: object, end: string): void => console.error(end, JSON.stringify(event));

async function work({ trial, contender, seed }: (typeof jobs)[number], place: number): Promise<void> {
  // Runs that began together would send their keyframes at the same instants.
  await realWorld().wait(STAGGER_MS * place);
  const world = flags.virtual ? virtualWorld() : realWorld();
  const onEvent = flags.events ? printEvent : undefined;
  const score = await runCase(trial, { contender, seed, world, encoders, send, onEvent });
  scores.get(`${trial.name} | ${contender}`)?.push(score);
}

const COLUMNS: readonly (readonly [title: string, field: keyof Score, scale: number, digits: number])[] = [
  ['Frames, %', 'frames', 100, 1],
  ['Load', 'load', 1, 3],
  ['Load, whole trouble', 'troubleLoad', 1, 3],
  ['Load back', 'loadBack', 1, 3],
  ['Useful kbit/s', 'usefulBitsPerSecond', 1e-3, 0],
  ['Added ms', 'addedMs', 1, 1],
  ['p99 ms', 'addedP99Ms', 1, 0],
  ['Whole run, %', 'allFrames', 100, 1],
  ['Whole after, s', 'wholeAfterMs', 1e-3, 1],
  ['Keyframes missed', 'keyframesMissed', 1, 0],
  ['Trips', 'trips', 1, 0],
];

function medianAndRange(values: readonly number[], digits: number): string {
  if (values.length === 0) return '';
  const [least, median, most] = [0, 0.5, 1].map((share) => quantile(values, share).toFixed(digits));
  return least === most ? median : `${median} (${least}-${most})`;
}

// In waves, since starting a process holds up the paths, and so must fall in the part that is not scored.
jobs.sort((a, b) => a.trial.durationMs - b.trial.durationMs);
while (jobs.length > 0)
  await Promise.all(jobs.splice(0, flags.virtual ? 1 : Number(flags['at-once'])).map(work));
console.log(`| Case | Contender | ${COLUMNS.map(([title]) => title).join(' | ')} |`);
console.log(`|${' --- |'.repeat(COLUMNS.length + 2)}`);
for (const [name, runs] of scores) {
  const cells = COLUMNS.map(([, field, scale, digits]) =>
    medianAndRange(
      runs.flatMap((score) => score[field] ?? []).map((value) => value * scale),
      digits,
    ),
  );
  console.log(`| ${name} | ${cells.join(' | ')} |`);
}

// The uplinks' target is about means, which the medians above do not show.
const meanOf = (name: string, field: 'frames' | 'usefulBitsPerSecond'): number =>
  (scores.get(name) ?? []).reduce((total, score) => total + score[field], 0) / seeds.length;
for (const informed of [...scores.keys()].filter((name) => name.endsWith('| informed'))) {
  const ours = informed.replace(/informed$/, 'rtpipe');
  if (!scores.has(ours)) continue;
  const [theirFrames, ourFrames] = [informed, ours].map((name) => (100 * meanOf(name, 'frames')).toFixed(1));
  const bytes = meanOf(ours, 'usefulBitsPerSecond') / meanOf(informed, 'usefulBitsPerSecond');
  console.log(
    `${ours}: on average ${ourFrames}% of frames against ${theirFrames}%, and ${bytes.toFixed(3)} of the useful bytes`,
  );
}
