import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { auditTime, scan } from 'rxjs';
import { messageOf } from '../../core/errors.js';
import type { Graph } from '../../core/graph.js';
import { describeItem } from '../item-words.js';
import type { TappedItem } from '../protocol.js';
import { padName } from './graph/visible.js';
import { Card, Empty } from './parts.js';
import type { Store } from './store.js';

const PER_SECOND = 20;
const MOST_KEPT = 100;
const REDRAW_MS = 200;

function Item({ tapped: { time, item, skipped }, onOpen }: { tapped: TappedItem; onOpen(): void }): VNode {
  const [isOpen, setOpen] = useState(false);
  const { kind, text } = describeItem(item);
  return (
    <details
      class={skipped > 0 ? 'packet after-gap' : 'packet'}
      onToggle={({ currentTarget }) => setOpen(currentTarget.open)}
    >
      <summary onClick={onOpen} title={skipped > 0 ? `${skipped} before it are not shown` : undefined}>
        <time>{time.toFixed(3)}</time> <b>{kind}</b> {text}
      </summary>
      {isOpen && <pre>{JSON.stringify(item, null, 2)}</pre>}
    </details>
  );
}

function LinkChooser({ store, graph }: { store: Store; graph: Graph }): VNode {
  const targets = new Map<string, string[]>();
  for (const { from, to } of graph.links)
    targets.set(padName(from), [...(targets.get(padName(from)) ?? []), padName(to)]);
  return (
    <select
      aria-label="Link"
      value={store.choice.pad ?? ''}
      onChange={(event) => store.choose({ pad: event.currentTarget.value || undefined })}
    >
      <option value="">No link</option>
      {[...targets].map(([pad, inputs]) => (
        <option value={pad}>
          {pad} → {inputs.join(', ')}
        </option>
      ))}
    </select>
  );
}

/** The pipeline is tapped only while a link is chosen and the view is not paused. */
export function PacketView({ store, graph }: { store: Store; graph: Graph }): VNode {
  const {
    client,
    choice: { pad },
  } = store;
  const [items, setItems] = useState<readonly TappedItem[]>([]);
  const [problem, setProblem] = useState<string>();
  const [isPaused, setPaused] = useState(false);
  const [payload, setPayload] = useState(false);
  useEffect(() => (setItems([]), setProblem(undefined), setPaused(false)), [pad]);
  useEffect(() => {
    if (!client || pad === undefined || isPaused) return undefined;
    const newestFirst = scan(
      (kept: TappedItem[], item: TappedItem) => [item, ...kept].slice(0, MOST_KEPT),
      [],
    );
    const subscription = client
      .tap(pad, { payload, perSecond: PER_SECOND })
      .pipe(newestFirst, auditTime(REDRAW_MS))
      .subscribe({ next: setItems, error: (error: unknown) => setProblem(messageOf(error)) });
    return () => subscription.unsubscribe();
  }, [client, pad, isPaused, payload]);
  const tools = (
    <>
      <LinkChooser store={store} graph={graph} />
      <button aria-pressed={payload} disabled={!pad} onClick={() => setPayload(!payload)}>
        Payload
      </button>
      <button aria-pressed={isPaused} disabled={!pad} onClick={() => setPaused(!isPaused)}>
        Pause
      </button>
    </>
  );
  const hint = pad
    ? 'Nothing has passed yet.'
    : 'Choose a link, here or in the graph, to see what passes it.';
  return (
    <Card id="packets" title="Packets" note={pad && `${PER_SECOND}/s at most`} tools={tools}>
      <div class="log" tabIndex={0} role="group" aria-label="Tapped packets">
        {items.length === 0 && <Empty>{problem ?? hint}</Empty>}
        {items.map((tapped) => (
          <Item key={tapped} tapped={tapped} onOpen={() => setPaused(true)} />
        ))}
      </div>
    </Card>
  );
}
