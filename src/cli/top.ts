import { createLogUpdate } from 'log-update';
import { skipWhile, take } from 'rxjs';
import type { Graph } from '../core/graph.js';
import type { Sample } from '../inspector/protocol.js';
import { SampleWindow, type Rates } from '../inspector/rates.js';
import { outdated, sampleLifeMs, type Snapshot, TICK_MS } from '../inspector/sample-age.js';
import { diagnose } from '../inspector/verdict.js';
import { EXIT } from './exit.js';
import { readCount } from './flags.js';
import { type ClientFlags, connectFromFlags } from './inspector-flags.js';
import { eventLine } from './reporters.js';
import { canRedraw } from './stdout.js';
import { jsonLine } from './text.js';
import { renderScreen, type Size } from './top-screen.js';

const MOST_EVENTS = 4;
const NO_TERMINAL: Size = { rows: 120, columns: 1000 };

export interface TopFlags extends ClientFlags {
  readonly json?: boolean;
  readonly limit?: string;
}

function terminalSize(): Size {
  return { rows: process.stdout.rows || 24, columns: process.stdout.columns || 80 };
}

/** `rtpipe top`. It ends when the pipeline does. */
export async function top(flags: TopFlags): Promise<number> {
  const logUpdate = createLogUpdate(process.stdout);
  const limit = readCount('--limit', flags.limit) ?? Infinity;
  const client = await connectFromFlags(flags);
  let isLeaving = false;
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => (isLeaving = true));
  const isLive = canRedraw(process.stdout);
  const meter = new SampleWindow();
  const events: string[] = [];
  let graph: Graph;
  let rates: Rates;
  let isGone = false;
  client.graph.subscribe({ next: (changed) => (graph = changed), complete: () => (isGone = !isLeaving) });
  client.events.subscribe((event) => events.push(eventLine(event)) > MOST_EVENTS && events.shift());
  client.samples.subscribe((sample) => (rates = meter.add(sample, graph)));
  // The first sample gives no rates yet, which only a screen that is redrawn can make up for.
  const isTooEarly = (): boolean => !flags.json && !isLive && rates.links.length < graph.links.length;
  const draw = (now: Snapshot): void => {
    if (process.stdout.writableNeedDrain) return;
    if (isLive) logUpdate(renderScreen({ graph, events, ...now }, terminalSize()));
    else console.log(`${renderScreen({ graph, events, ...now }, NO_TERMINAL)}\n`);
  };
  let latest: { sample: Sample; atMs: number } | undefined;
  const drawIfOld = (lifeMs: (sample: Sample) => number): void => {
    const ageMs = performance.now() - (latest?.atMs ?? 0);
    if (latest && ageMs > lifeMs(latest.sample)) draw(outdated({ sample: latest.sample, rates }, ageMs));
  };
  const ageing = setInterval(() => drawIfOld(sampleLifeMs), TICK_MS);
  await client.samples.pipe(skipWhile(isTooEarly), take(limit)).forEach((sample) => {
    if (flags.json) return void (process.stdout.writableNeedDrain || console.log(jsonLine(sample)));
    latest = { sample, atMs: performance.now() };
    draw({ sample, rates, findings: diagnose(sample, rates) });
  });
  clearInterval(ageing);
  // A pipeline that was killed sends no last sample, and its screen would stay as if all were well.
  if (isGone && latest?.sample.status === 'running') drawIfOld(() => -1);
  client.close();
  return EXIT.done;
}
