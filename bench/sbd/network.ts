// Media flows over emulated links, with the detector in each of its placements.
import type { Description, ElementDescription } from '../../src/core/description.js';
import { testPipeline } from '../../src/testing/index.js';
import { type Decision, decisionsOf, type Score, scoreDecisions } from './score.js';

/** At the sender from CCFB or from the receivers' summaries, or at a receiver from either kind of send time. */
export type Placement = 'ccfb' | 'summaries' | 'abs-send-time' | 'rtp-timestamps';

export interface Queue {
  readonly capacity: string;
  readonly buffer: string;
  /** Options of the `tcp-flow` elements that load it. */
  readonly tcp: readonly Record<string, unknown>[];
}

export interface Flow {
  readonly media: 'audio' | 'video';
  /** Unset for a clear path. */
  readonly queue?: string;
  readonly move?: { readonly atMs: number; readonly to: string };
  /** It follows a NADA controller. */
  readonly adaptive?: boolean;
}

export interface Scenario {
  readonly queues: Readonly<Record<string, Queue>>;
  /** The first has SSRC 1, and so on. */
  readonly flows: readonly Flow[];
  /** Further options of every `test-source`. */
  readonly source?: Record<string, unknown>;
  readonly durationMs: number;
  readonly scoredFromMs: number;
}

type Parts = Required<Pick<Description, 'elements' | 'links'>>;

const ABS_SEND_TIME_ID = 3;

function measuring(placement: Placement, n: number): Parts {
  if (placement === 'ccfb') return { elements: {}, links: [`tx${n}.results ! sbd.in`] };
  const meter = {
    type: 'delay-meter',
    ...(placement !== 'rtp-timestamps' && { absSendTimeId: ABS_SEND_TIME_ID }),
  };
  if (placement !== 'summaries') {
    return { elements: { [`meter${n}`]: meter }, links: [`rx${n}.media ! meter${n} ! sbd.in`] };
  }
  return {
    elements: {
      [`meter${n}`]: meter,
      [`statistics${n}`]: { type: 'sbd-statistics' },
      [`writer${n}`]: { type: 'sbd-writer' },
      [`rtcp${n}`]: { type: 'rtcp-parser' },
      [`reader${n}`]: { type: 'sbd-reader' },
    },
    links: [
      `rx${n}.media ! meter${n} ! statistics${n} ! writer${n} ! rx${n}.feedback`,
      `down${n} ! rtcp${n} ! reader${n}.rtcp`,
      `up${n}.sent ! reader${n}.sent`,
      `reader${n} ! sbd.summaries`,
    ],
  };
}

/** Each flow has its own sender, receiver, lag before the queue, path delay and jitter. */
function path({ media, queue, move, adaptive }: Flow, n: number, { queues, source }: Scenario): Parts {
  const through = (name: string): object => {
    const { capacity, buffer } = queues[name];
    return { bottleneck: name, capacity, buffer };
  };
  const rates = adaptive
    ? { rate: '300kbit/s', maxRate: '1500kbit/s' }
    : media === 'video' && { rate: '600kbit/s' };
  const delay = `${10 + ((n * 37) % 60)}ms`;
  return {
    elements: {
      [`source${n}`]: {
        type: 'test-source',
        media,
        ssrc: n,
        start: `${n * 131}ms`,
        absSendTimeId: ABS_SEND_TIME_ID,
        ...rates,
        ...source,
      },
      [`tx${n}`]: { type: 'rtp-sender', 'breaker.response': 'observe' },
      [`up${n}`]: { type: 'link', delay: `${(n * 23) % 80}ms` },
      [`queue${n}`]: {
        type: 'link',
        delay,
        jitter: '2ms',
        ...(queue && through(queue)),
        changes: move ? [{ at: `${move.atMs}ms`, ...through(move.to) }] : [],
      },
      [`rx${n}`]: { type: 'rtp-receiver' },
      [`down${n}`]: { type: 'link', delay },
      ...(adaptive && { [`nada${n}`]: { type: 'nada-controller', maxRate: '1500kbit/s' } }),
    },
    links: [
      `source${n} ! tx${n} ! up${n} ! queue${n} ! rx${n}`,
      `up${n}.sent ! tx${n}.sent`,
      `rx${n}.reply ! down${n} ! tx${n}.feedback`,
      ...(adaptive ? [`tx${n}.reports ! nada${n}.reports`, `nada${n}.target ! source${n}.target`] : []),
    ],
  };
}

function describeScenario(scenario: Scenario, placement: Placement): Description {
  const parts = scenario.flows.flatMap((flow, index) => [
    path(flow, index + 1, scenario),
    measuring(placement, index + 1),
  ]);
  const elements: Record<string, ElementDescription> = { sbd: { type: 'sbd-grouper' } };
  for (const [bottleneck, { tcp }] of Object.entries(scenario.queues)) {
    tcp.forEach(
      (options, index) =>
        (elements[`tcp-${bottleneck}${index}`] = { type: 'tcp-flow', bottleneck, ...options }),
    );
  }
  for (const part of parts) Object.assign(elements, part.elements);
  return { elements, links: parts.flatMap(({ links }) => links) };
}

function truthAt({ queues, flows }: Scenario, timeMs: number): number[][] {
  const queueOf = ({ queue, move }: Flow): string | undefined =>
    move && timeMs >= move.atMs ? move.to : queue;
  return Object.keys(queues).map((name) =>
    flows.flatMap((flow, index) => (queueOf(flow) === name ? index + 1 : [])),
  );
}

/** How long after a move the moved flow is with all its new companions and no others, for good. */
function regroupingMs(scenario: Scenario, decisions: readonly Decision[]): number | undefined {
  const ssrc = scenario.flows.findIndex(({ move }) => move) + 1;
  const atMs = scenario.flows[ssrc - 1]?.move?.atMs;
  if (atMs === undefined) return undefined;
  const companions = (groups: Decision['groups']): string =>
    String(groups.find((group) => group.includes(ssrc)));
  const wanted = companions(truthAt(scenario, atMs));
  const lastWrong = decisions.findLastIndex(({ groups }) => companions(groups) !== wanted);
  return (decisions[lastWrong + 1]?.timeMs ?? Infinity) - atMs;
}

/** The score counts the decisions just after a move too, which no detector can get right. */
export async function runScenario(
  scenario: Scenario,
  placement: Placement,
  seed = 1,
): Promise<Score & { regroupingMs: number | undefined }> {
  const run = await testPipeline(describeScenario(scenario, placement), { seed });
  await run.advance(scenario.durationMs);
  const decisions = decisionsOf(run.events()).filter(({ timeMs }) => timeMs >= scenario.scoredFromMs);
  await run.stop();
  const score = scoreDecisions(decisions, (timeMs) => truthAt(scenario, timeMs));
  return { ...score, regroupingMs: regroupingMs(scenario, decisions) };
}
