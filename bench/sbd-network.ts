// Scores the default method end to end, over emulated links: npx tsx bench/sbd-network.ts [SEEDS] [SCENARIO]
import { type Placement, runScenario } from './sbd/network.js';
import { SCENARIOS } from './sbd/scenarios.js';

const PLACEMENTS: readonly Placement[] = ['ccfb', 'abs-send-time', 'rtp-timestamps', 'summaries'];
const [seeds = '3', wanted = ''] = process.argv.slice(2);

const rows = [];
for (const [name, scenario] of Object.entries(SCENARIOS).filter(([name]) => name.includes(wanted))) {
  for (const placement of PLACEMENTS) {
    const runs = [];
    for (let seed = 1; seed <= Number(seeds); seed++) runs.push(await runScenario(scenario, placement, seed));
    const scores = runs.map(({ f1 }) => f1);
    const moves = runs.flatMap(({ regroupingMs }) => regroupingMs ?? []);
    rows.push({
      scenario: name,
      placement,
      'mean F1': (scores.reduce((sum, f1) => sum + f1) / scores.length).toFixed(3),
      'worst F1': Math.min(...scores).toFixed(3),
      'slowest regrouping s': moves.length > 0 ? (Math.max(...moves) / 1000).toFixed(1) : '',
    });
  }
}
console.table(rows);
