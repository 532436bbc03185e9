// All that is known of one element. Nothing here depends on its type, so custom elements get it too.
import type { ComponentChildren, VNode } from 'preact';
import type { Graph, GraphElement } from '../../core/graph.js';
import type { PadCounters } from '../../core/runtime/link.js';
import { formatPerSecond } from '../../media/figures.js';
import { textOf } from '../item-words.js';
import type { Snapshot } from '../sample-age.js';
import { OptionForm, WhyNoControl } from './option-form.js';
import { Card } from './parts.js';
import type { Store } from './store.js';

type Entry = readonly [string, ComponentChildren];

interface ListProps {
  readonly title: string;
  readonly entries: readonly Entry[];
  readonly children?: ComponentChildren;
}

function List({ title, entries, children }: ListProps): VNode {
  return (
    <div>
      <h3>{title}</h3>
      {children}
      {entries.length === 0 && <span class="note">None</span>}
      <dl>
        {entries.map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
    </div>
  );
}

function optionEntries(store: Store, element: GraphElement): Entry[] {
  const { changeable } = element;
  return [...new Set([...changeable, ...Object.keys(element.options)])].map((option) => [
    option,
    changeable.includes(option) ? (
      <OptionForm store={store} element={element} option={option} />
    ) : (
      textOf(element.options[option])
    ),
  ]);
}

function padEntries(arrow: string, pads: Readonly<Record<string, PadCounters>>): Entry[] {
  return Object.entries(pads).map(([name, { items, bytes }]) => [
    `${name} (${arrow})`,
    items.toLocaleString('en') + (bytes > 0 ? ` (${Math.round(bytes / 1000).toLocaleString('en')} kB)` : ''),
  ]);
}

export function ElementPanel({
  store,
  graph,
  now,
}: {
  store: Store;
  graph: Graph;
  now: Snapshot;
}): VNode | null {
  const element = graph.elements.find(({ id }) => id === store.choice.element);
  const stats = now.sample.elements.find(({ id }) => id === element?.id);
  if (!element || !stats) return null;
  const state = [
    ...Object.entries(stats.state).filter(([name]) => !element.changeable.includes(name)),
    ...stats.metrics.map(({ name, value }) => [name, value] as const),
  ];
  const drops = now.rates.drops.filter((drop) => drop.element === element.id);
  const close = <button onClick={() => store.choose({ element: undefined })}>Close</button>;
  return (
    <Card id="element" title={element.id} note={`${element.type}: ${element.description}`} tools={close}>
      <div class="lists" key={element.id}>
        <List
          title="Drops"
          entries={drops.map(({ reason, total, perSecond, words }) => [
            reason,
            `${total.toLocaleString('en')}${perSecond > 0 ? ` (${formatPerSecond(perSecond)})` : ''}: ${words}`,
          ])}
        />
        <List
          title="Items"
          entries={[...padEntries('input', stats.inputs), ...padEntries('output', stats.outputs)]}
        />
        <List title="State" entries={state.map(([name, value]) => [name, textOf(value)])} />
        <List title="Options" entries={optionEntries(store, element)}>
          {element.changeable.length > 0 && <WhyNoControl store={store} />}
        </List>
      </div>
    </Card>
  );
}
