import { readFileSync } from 'node:fs';
import { testPipeline } from '../../src/testing/index.js';
import { decisionsOf, type Score, scoreDecisions } from './score.js';

const SCORED_FROM_MS = 35_000;

/** Runs `sbd-trace` on NAME.csv.gz, and scores it against NAME.truth.json. */
export async function scoreTrace(file: string, set: Record<string, string>): Promise<Score> {
  const truthFile = file.replace(/\.csv(\.gz)?$/, '.truth.json');
  const truth = JSON.parse(readFileSync(truthFile, 'utf8')) as { groups: number[][] };
  const run = await testPipeline('sbd-trace', { set: { file, ...set } });
  while (run.pipeline.status === 'running') await run.advance(100_000);
  const decisions = decisionsOf(run.events()).filter(({ timeMs }) => timeMs >= SCORED_FROM_MS);
  return scoreDecisions(decisions, () => truth.groups);
}
