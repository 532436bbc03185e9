// A relay with the load generator around it.
import type { ChildProcess } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import type { Pipeline } from './pipeline.js';
import { freePort, loadGenerator, start, stop } from './processes.js';
import type { Relay } from './relays.js';

export interface Load {
  readonly perSecond: number;
  readonly burst: number;
  readonly minBytes: number;
  readonly maxBytes: number;
  /** Lets the generator use UDP_SEGMENT, without which it cannot outrun a relay. */
  readonly segmented?: boolean;
}

export const BURSTY: Load = { perSecond: 20_000, burst: 20, minBytes: 1200, maxBytes: 1200 };

/** What rtpload.c prints. */
interface Counts {
  readonly cpuUs: number;
  readonly sent: number;
  readonly received: number;
  readonly offeredPerSecond: number;
  readonly sinkDrops: number;
  /** RTCP datagrams from the receiver, and from the sender. */
  readonly feedback: number;
  readonly reports: number;
  readonly fewestPerSecond: number;
  readonly mostPerSecond: number;
  readonly p99Us: number;
}

export interface Run extends Counts {
  /** The generator fell behind or lost packets itself, so the run says nothing about the relay. */
  readonly generatorFailed: boolean;
  readonly hasTripped: boolean;
  /** Why this is not a run of a healthy relay, if it is not. */
  readonly flaw: string | undefined;
}

export interface Rig {
  readonly relay: Relay;
  readonly pipelines: readonly Pipeline[];
  /** The processes that are measured. */
  readonly ends: readonly ChildProcess[];
  run(load: Load, seconds: number): Promise<Run>;
  stop(): Promise<void>;
}

function judge(counts: Counts, load: Load, relay: Relay, pipelines: readonly Pipeline[]): Run {
  const generatorFailed = counts.sinkDrops > 0 || counts.offeredPerSecond < 0.97 * load.perSecond;
  const trip = pipelines.flatMap(({ events }) => events).find(({ type }) => type === 'breaker.tripped');
  const hasTripped = trip !== undefined;
  const flaws = [
    hasTripped && `the ${trip.rule} breaker tripped`,
    generatorFailed && 'the generator fell behind',
    counts.received < counts.sent && 'packets were lost',
    pipelines.length > 0 &&
      !relay.isSecondHop &&
      !relay.isOneWay &&
      counts.feedback === 0 &&
      'no feedback came',
  ];
  return { ...counts, generatorFailed, hasTripped, flaw: flaws.find((flaw) => flaw !== false) };
}

export async function startRig(relay: Relay, streams = 1): Promise<Rig> {
  const [listenPort, toPort] = [freePort(), freePort()];
  const { child, farChild, pipelines, farPort = 0 } = await relay.start(listenPort, toPort);
  const generator = start(loadGenerator(), [listenPort, toPort, farPort, streams, child.pid].map(String));
  const answers = createInterface(generator.stdout as Readable)[Symbol.asyncIterator]();
  return {
    relay,
    pipelines,
    ends: farChild ? [child, farChild] : [child],
    async run(load, seconds) {
      const { perSecond, burst, minBytes, maxBytes, segmented } = load;
      generator.stdin?.write(
        `${[perSecond, burst, seconds, minBytes, maxBytes, segmented ? 1 : 0].join(' ')}\n`,
      );
      const { done, value } = await answers.next();
      if (done) throw new Error(`the load generator for "${relay.name}" ended`);
      return judge(JSON.parse(value) as Counts, load, relay, pipelines);
    },
    stop: () => stop([generator, child, ...pipelines.map((pipeline) => pipeline.child)]),
  };
}
