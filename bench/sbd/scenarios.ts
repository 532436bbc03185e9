import type { Flow, Queue, Scenario } from './network.js';

const tcp = (algorithm: string, rtt: string, start = '0s'): Record<string, unknown> => ({
  algorithm,
  rtt,
  start,
});
const call = (queue: string, adaptive = false): Flow[] => [
  { media: 'video', queue, adaptive },
  { media: 'audio', queue },
];
const clear: Flow[] = [{ media: 'video' }, { media: 'audio' }];
const timing = { durationMs: 60_000, scoredFromMs: 15_000 };

const unlike: Record<string, Queue> = {
  a: { capacity: '4Mbit/s', buffer: '150ms', tcp: [tcp('cubic', '40ms'), tcp('cubic', '70ms')] },
  b: { capacity: '3Mbit/s', buffer: '100ms', tcp: [tcp('reno', '50ms')] },
};
const twin = (start: string): Queue => ({
  capacity: '3Mbit/s',
  buffer: '200ms',
  tcp: [tcp('reno', '60ms', start)],
});
const unloaded = (capacity: string): Queue => ({ capacity, buffer: '300ms', tcp: [] });

const controlled: Scenario = {
  durationMs: 90_000,
  scoredFromMs: 30_000,
  queues: { a: unloaded('1500kbit/s'), b: unloaded('1000kbit/s') },
  flows: [...call('a', true), { media: 'video', queue: 'a', adaptive: true }, ...call('b', true)],
};

export const SCENARIOS = {
  'two bottlenecks': { ...timing, queues: unlike, flows: [...call('a'), ...call('b'), ...clear] },
  'identical bottlenecks': {
    ...timing,
    queues: { a: twin('0s'), b: twin('1700ms') },
    flows: [...call('a'), ...call('b'), ...clear],
  },
  'a flow moves': {
    ...timing,
    queues: unlike,
    flows: [...call('a'), ...call('b'), { media: 'video', queue: 'a', move: { atMs: 30_000, to: 'b' } }],
  },
  'overloaded, no TCP': {
    ...timing,
    queues: { a: unloaded('620kbit/s'), b: unloaded('1100kbit/s') },
    flows: [...call('a'), ...call('b'), { media: 'video', queue: 'b' }],
  },
  'NADA, with keyframes': controlled,
  'NADA, with even frames': { ...controlled, source: { keyframeInterval: '0s' } },
  'NADA, a flow moves': {
    ...controlled,
    source: { keyframeInterval: '0s' },
    flows: [
      ...call('a', true),
      ...call('b', true),
      { media: 'video', queue: 'a', adaptive: true, move: { atMs: 50_000, to: 'b' } },
    ],
  },
} satisfies Record<string, Scenario>;
