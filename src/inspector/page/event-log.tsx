import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { PipelineEvent } from '../../core/events.js';
import { describeItem } from '../item-words.js';
import { Card, Empty, Filter } from './parts.js';
import { formatClock } from './plots/options.js';

const MOST_SHOWN = 100;

function wordsOf(event: PipelineEvent): string {
  const head = { time: undefined, element: undefined, type: undefined, level: undefined };
  return event.message ?? describeItem({ ...event, ...head }).text;
}

export function EventLog({ events }: { events: readonly PipelineEvent[] }): VNode {
  const [filter, setFilter] = useState('');
  const [onlyTrouble, setOnlyTrouble] = useState(false);
  const shown = events
    .filter(({ level }) => !onlyTrouble || level !== 'info')
    .filter(
      (event) => !filter || `${event.element} ${event.type} ${wordsOf(event)}`.toLowerCase().includes(filter),
    )
    .slice(-MOST_SHOWN)
    .reverse();
  const tools = (
    <>
      <button aria-pressed={onlyTrouble} onClick={() => setOnlyTrouble(!onlyTrouble)}>
        Only trouble
      </button>
      <Filter label="Filter events" onInput={setFilter} />
    </>
  );
  return (
    <Card id="events" title="Events" note="newest first" tools={tools}>
      <div class="log" tabIndex={0} role="group" aria-label="The event log">
        {shown.length === 0 && <Empty>No events.</Empty>}
        {shown.map((event) => (
          <div key={event} class={`event ${event.level}`}>
            <time>{formatClock(event.time)}</time>
            <div>
              <b>{event.type}</b> <span class="note">{event.element}</span>
              <p>{wordsOf(event)}</p>
            </div>
          </div>
        ))}
      </div>
    </Card>
  );
}
