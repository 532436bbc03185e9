import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { StreamStatus } from '../../media/stream.js';
import type { Sample } from '../protocol.js';
import { breakerTroubleOf } from '../stream-rows.js';
import { NOTABLE_LOSS } from '../verdict.js';
import { Card, Empty, Filter } from './parts.js';
import type { Store } from './store.js';
import { type Column, COLUMNS } from './stream-columns.js';

/** Only one page is in the document, so a thousand streams cost no more to draw than a dozen. */
const PAGE_ROWS = 12;

/** Coarse on purpose: rows that changed places with every sample could not be clicked. */
function rank(row: StreamStatus): number {
  return (
    4 * breakerTroubleOf(row) +
    2 * Number(Number(row.lossFraction) > 2 * NOTABLE_LOSS) +
    Number(row.direction === 'send')
  );
}

function arrange(
  streams: readonly StreamStatus[],
  filter: string,
  sortBy: Column | undefined,
): StreamStatus[] {
  const key = sortBy ? (row: StreamStatus): number => sortBy.value(row) ?? -1 : rank;
  return streams
    .filter(
      ({ stream, cname, peer, ssrc, breaker }) =>
        !filter || [stream, cname, peer, ssrc, breaker].join(' ').toLowerCase().includes(filter),
    )
    .sort((a, b) => key(b) - key(a));
}

/** The arrow keys go from stream to stream. */
function stepThroughRows(event: KeyboardEvent): void {
  const row = (event.target as HTMLElement).closest('tr');
  const next = { ArrowDown: row?.nextElementSibling, ArrowUp: row?.previousElementSibling }[event.key];
  const button = next?.querySelector('button');
  if (!button) return;
  event.preventDefault();
  button.focus();
  button.click();
}

function Pager({
  first,
  count,
  onPage,
}: {
  first: number;
  count: number;
  onPage(first: number): void;
}): VNode {
  return (
    <nav class="pager" aria-label="Pages of streams">
      <span class="note">
        {first + 1}–{Math.min(count, first + PAGE_ROWS)} of {count.toLocaleString('en')}
      </span>
      <button disabled={first === 0} onClick={() => onPage(first - PAGE_ROWS)}>
        Previous
      </button>
      <button disabled={first + PAGE_ROWS >= count} onClick={() => onPage(first + PAGE_ROWS)}>
        Next
      </button>
    </nav>
  );
}

function Rows({ store, rows, columns }: { store: Store; rows: StreamStatus[]; columns: Column[] }): VNode {
  const shown = store.stream?.stream;
  return (
    <tbody onKeyDown={stepThroughRows}>
      {rows.map((row) => (
        <tr
          key={row.stream}
          aria-current={row.stream === shown}
          onClick={() => store.choose({ stream: row.stream })}
        >
          <th scope="row">
            <button class="plain" title={row.stream}>
              {row.stream}
            </button>
          </th>
          {columns.map(({ cell, isMinor }) => (
            <td class={isMinor ? 'minor' : ''}>{cell(row, store.timelines.byStream.get(row.stream))}</td>
          ))}
        </tr>
      ))}
    </tbody>
  );
}

export function StreamTable({
  store,
  sample: { streams, streamCount },
}: {
  store: Store;
  sample: Sample;
}): VNode {
  const [filter, setFilter] = useState('');
  const [sortBy, setSortBy] = useState<Column>();
  const [wantedFirst, setFirst] = useState(0);
  const rows = arrange(streams, filter, sortBy);
  const first = wantedFirst < rows.length ? wantedFirst : 0;
  const columns = COLUMNS.filter(({ value }) => streams.some((row) => value(row) !== undefined));
  const cut =
    streamCount > streams.length
      ? `, of which the ${streams.length.toLocaleString('en')} worst are listed`
      : '';
  const tools = <Filter label="Filter streams" onInput={(text) => (setFilter(text), setFirst(0))} />;
  return (
    <Card id="streams" title="Streams" note={streamCount.toLocaleString('en') + cut} tools={tools}>
      {rows.length === 0 ? (
        <Empty>{streams.length === 0 ? 'No streams yet.' : 'No stream matches.'}</Empty>
      ) : (
        <table class="streams">
          <thead>
            <tr>
              <th>Stream</th>
              {columns.map((column) => (
                <th
                  class={column.isMinor ? 'minor' : ''}
                  aria-sort={column === sortBy ? 'descending' : 'none'}
                >
                  <button
                    class="plain"
                    onClick={() => (setSortBy(column === sortBy ? undefined : column), setFirst(0))}
                  >
                    {column.title}
                  </button>
                </th>
              ))}
            </tr>
          </thead>
          <Rows store={store} rows={rows.slice(first, first + PAGE_ROWS)} columns={columns} />
        </table>
      )}
      {rows.length > PAGE_ROWS && <Pager first={first} count={rows.length} onPage={setFirst} />}
    </Card>
  );
}
