import { createLogUpdate } from 'log-update';
import { skipWhile, take } from 'rxjs';
import type { Graph } from '../core/graph.js';
import { RateMeter, type Rates } from '../inspector/rates.js';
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
  const isLive = canRedraw(process.stdout);
  const meter = new RateMeter();
  const events: string[] = [];
  let graph: Graph;
  let rates: Rates;
  client.graph.subscribe((latest) => (graph = latest));
  client.events.subscribe((event) => events.push(eventLine(event)) > MOST_EVENTS && events.shift());
  client.samples.subscribe((sample) => (rates = meter.add(sample)));
  // The first sample gives no rates yet, which only a screen that is redrawn can make up for.
  const isTooEarly = (): boolean => !flags.json && !isLive && rates.links.length < graph.links.length;
  await client.samples.pipe(skipWhile(isTooEarly), take(limit)).forEach((sample) => {
    if (process.stdout.writableNeedDrain) return;
    if (flags.json) console.log(jsonLine(sample));
    else if (isLive) logUpdate(renderScreen({ graph, sample, rates, events }, terminalSize()));
    else console.log(`${renderScreen({ graph, sample, rates, events }, NO_TERMINAL)}\n`);
  });
  client.close();
  return EXIT.done;
}
