// Reruns the media usability paper's experiments, and prints our figures beside its own.
// Usage: npm run bench:paper -- [--seeds 20] [--only 'Table 2']
import { parseArgs } from 'node:util';
import { getBorderCharacters, table } from 'table';
import { type Cell, tables } from './paper/cells.js';
import { EXPERIMENTS, type Outcome, run } from './paper/run.js';
import { inWorkers } from './pool.js';

const EQUATIONS = ['simplified', 'full'] as const;
const { values } = parseArgs({
  options: { seeds: { type: 'string', default: '20' }, only: { type: 'string', default: '' } },
});
const seeds = Array.from({ length: Number(values.seeds) }, (_, index) => index + 1);
const chosen = tables(EXPERIMENTS).filter(({ title }) => title.includes(values.only));
const runs = chosen
  .flatMap(({ cells }) => cells)
  .flatMap((cell) => EQUATIONS.flatMap((equation) => seeds.map((seed) => ({ cell, equation, seed }))));

function percent(shares: readonly (number | boolean)[]): string {
  return `${Math.round((100 * shares.reduce<number>((total, share) => total + Number(share), 0)) / shares.length)}%`;
}

/** Loss, the share of runs that stop each flow and any flow, and the median time to the first trip. */
function summary(outcomes: readonly Outcome[]): string[] {
  const timesMs = outcomes.flatMap(({ firstTripMs }) => firstTripMs ?? []).sort((a, b) => a - b);
  return [
    percent(outcomes.map(({ lossFraction }) => lossFraction)),
    outcomes[0].stopped.map((_, flow) => percent(outcomes.map(({ stopped }) => stopped[flow]))).join(' / '),
    percent(outcomes.map(({ stopped }) => stopped.includes(true))),
    timesMs.length > 0 ? `${Math.round(timesMs[timesMs.length >> 1] / 1000)} s` : '-',
  ];
}

await inWorkers(runs, run, (outcomes) => {
  const row = (cell: Cell): string[] => [
    cell.label,
    cell.paper,
    ...EQUATIONS.flatMap((equation) =>
      summary(outcomes.filter((_, index) => runs[index].cell === cell && runs[index].equation === equation)),
    ),
  ];
  const heads = EQUATIONS.flatMap((equation) => [`${equation}: loss`, 'trips A / B', 'any', 'after']);
  for (const { title, cells } of chosen) {
    console.log(`${title} (${seeds.length} seeds)`);
    const rows = [['capacity, buffer', 'paper: loss, trips', ...heads], ...cells.map(row)];
    console.log(
      table(rows, { border: getBorderCharacters('ramac'), drawHorizontalLine: (line) => line === 1 }),
    );
  }
});
