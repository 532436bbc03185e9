import { createLogUpdate } from 'log-update';
import { skipWhile, take } from 'rxjs';
import type { Graph } from '../core/graph.js';
import { counted, formatPerSecond, formatRate } from '../figures.js';
import type { Sample } from '../inspector/protocol.js';
import { RateMeter, type Rates } from '../inspector/rates.js';
import { diagnose } from '../inspector/verdict.js';
import { EXIT } from './common.js';
import { type ClientFlags, connectFromFlags, readCount } from './inspector-flags.js';
import { eventLine } from './reporters.js';
import { renderStreamTable } from './stream-table.js';
import { renderTable } from './table.js';
import { jsonLine, printable } from './text.js';

const MOST_FINDINGS = 3;
const MOST_EVENTS = 4;
/** The tables' headings and ends, and the gaps between the parts. */
const FRAME_ROWS = 8;
const NO_TERMINAL = { rows: 120, columns: 1000 };

interface Size {
  readonly rows: number;
  readonly columns: number;
}

export interface TopFlags extends ClientFlags {
  readonly json?: boolean;
  readonly limit?: string;
}

/** What leaves an element by its busiest link, or enters it if it is an end. */
function throughput(id: string, { links }: Graph, rates: Rates): [string, string] {
  const on = (end: 'from' | 'to'): Rates['links'] =>
    rates.links.filter((_, index) => links[index][end].element === id);
  const [busiest] = (on('from').length > 0 ? on('from') : on('to')).toSorted(
    (a, b) => b.itemsPerSecond - a.itemsPerSecond,
  );
  return busiest
    ? [formatPerSecond(busiest.itemsPerSecond), formatRate(busiest.bitsPerSecond || undefined)]
    : ['-', '-'];
}

/** Where there is not room for all, those that drop come first. */
function elementTable(graph: Graph, rates: Rates, room: number): string {
  const dropsOf = (id: string): Rates['drops'] => rates.drops.filter(({ element }) => element === id);
  const all = graph.elements;
  const shown =
    all.length <= room
      ? all
      : all.toSorted((a, b) => dropsOf(b.id).length - dropsOf(a.id).length).slice(0, room);
  const rows = shown.map(({ id, type }) => [
    id,
    type,
    ...throughput(id, graph, rates),
    dropsOf(id)
      .map(
        ({ reason, total, perSecond }) =>
          `${total} ${reason}${perSecond > 0 ? ` (${formatPerSecond(perSecond)})` : ''}`,
      )
      .join(', '),
  ]);
  const table = renderTable([['ELEMENT', 'TYPE', 'ITEMS', 'RATE', 'DROPS'], ...rows], { right: [2, 3] });
  return all.length > room ? `${table}\n… and ${all.length - room} more` : table;
}

function screen(
  graph: Graph,
  sample: Sample,
  rates: Rates,
  events: readonly string[],
  { rows, columns }: Size,
): string {
  const findings = diagnose(sample, rates).slice(0, MOST_FINDINGS);
  const head = [
    `${graph.name}: ${sample.status}, ${sample.time.toFixed(0)} s, ${counted(sample.streamCount, 'stream')}`,
    ...findings.map(({ headline, detail }) => `${headline}. ${detail}`),
  ].map(printable);
  const headRows = head.reduce((sum, line) => sum + Math.ceil(line.length / columns), 0);
  const room = Math.max(4, rows - headRows - events.length - FRAME_ROWS);
  const streamRoom = Math.max(Math.ceil(room / 2), room - graph.elements.length);
  const rest = [
    renderStreamTable(sample.streams, streamRoom),
    elementTable(graph, rates, room - Math.min(streamRoom, sample.streams.length || 1)),
    events.join('\n'),
  ].join('\n\n');
  return [...head, '', ...rest.split('\n').map((line) => line.slice(0, columns))].join('\n');
}

/** `rtpipe top`. It ends when the pipeline does. */
export async function top(flags: TopFlags): Promise<number> {
  const logUpdate = createLogUpdate(process.stdout);
  const limit = readCount('--limit', flags.limit) ?? Infinity;
  const client = await connectFromFlags(flags);
  const isLive = process.stdout.isTTY && process.env.TERM !== 'dumb';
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
    else if (isLive)
      logUpdate(
        screen(graph, sample, rates, events, {
          rows: process.stdout.rows || 24,
          columns: process.stdout.columns || 80,
        }),
      );
    else console.log(`${screen(graph, sample, rates, events, NO_TERMINAL)}\n`);
  });
  client.close();
  return EXIT.done;
}
