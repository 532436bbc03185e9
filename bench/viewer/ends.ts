// Starts what stands at the two ends of the path.
import type { ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { packageRoot } from '../../src/core/package-root.js';
import type { PipelineEvent } from '../../src/index.js';
import { testPipeline } from '../../src/testing/index.js';
import { start, stop, untilBound } from '../relay/processes.js';
import type { World } from './world.js';

export const CONTENDERS = ['plain', 'informed', 'srt', 'srt-fec', 'rtpipe', 'rtpipe-no-codec'] as const;
export type Contender = (typeof CONTENDERS)[number];

export interface Ports {
  /** One for each rendition. */
  readonly sources: readonly number[];
  readonly path: number;
  readonly listen: number;
  readonly player: number;
}

export interface EndOptions {
  readonly latencyMs: number;
  readonly seed: number;
  /** Further settings of rtpipe's two ends, as `--set` takes them. */
  readonly send?: Readonly<Record<string, unknown>>;
  readonly receive?: Readonly<Record<string, unknown>>;
  onEvent(event: PipelineEvent, end: 'send' | 'receive'): void;
}

type Stop = () => Promise<void>;

/** Ten columns and five rows: 30% more packets. */
const SRT_FEC = 'packetfilter=fec,cols:10,rows:5,arq:always';
const SRT_CONNECT_MS = 1500;

async function startSrt(ports: Ports, query: string, world: World): Promise<Stop> {
  const run = (from: string, to: string): ChildProcess =>
    start('srt-live-transmit', ['-q', '-loglevel', 'fatal', from, to]);
  const far = run(
    `srt://127.0.0.1:${ports.listen}?mode=listener&${query}`,
    `udp://127.0.0.1:${ports.player}`,
  );
  await untilBound(ports.listen, far);
  const near = run(
    `udp://:${ports.sources[0]}?adapter=127.0.0.1&rcvbuf=4194304`,
    `srt://127.0.0.1:${ports.path}?${query}`,
  );
  await untilBound(ports.sources[0], near);
  await world.wait(SRT_CONNECT_MS);
  return () => stop([near, far]);
}

async function startCommand(
  args: readonly string[],
  set: object,
  onEvent: (event: PipelineEvent) => void,
): Promise<Stop> {
  const settings = Object.entries(set).flatMap(([name, value]) => ['--set', `${name}=${value}`]);
  const child = start(process.execPath, [join(packageRoot, 'dist/cli.js'), ...args, ...settings, '--json']);
  await new Promise<void>((resolve, reject) => {
    child.once('exit', () => reject(new Error(`rtpipe ${args.join(' ')} has ended`)));
    createInterface(child.stdout as Readable).on('line', (line) => {
      const event = JSON.parse(line) as PipelineEvent;
      if (event.type === 'pipeline.ready') resolve();
      onEvent(event);
    });
  });
  return () => stop([child]);
}

async function startRtpipe(
  ports: Ports,
  query: string,
  { clock, clocks }: World,
  options: EndOptions,
): Promise<Stop> {
  const url = (port: number): string => `rtp://127.0.0.1:${port}`;
  const [source, ...fallback] = ports.sources.map((port) => url(port) + query);
  const latency = `${options.latencyMs}ms`;

  async function startEnd(end: 'send' | 'receive', args: string[], params: object): Promise<Stop> {
    const onEvent = (event: PipelineEvent): void => options.onEvent(event, end);
    if (!clock) return startCommand([end, ...args, '--latency', latency], options[end] ?? {}, onEvent);
    const harness = await testPipeline(end, {
      clock: clocks?.[end] ?? clock,
      seed: options.seed,
      env: {},
      set: { ...params, latency, ...options[end] },
    });
    harness.pipeline.events.subscribe(onEvent);
    return harness.stop;
  }

  const [listen, player, to] = [ports.listen, ports.player, ports.path].map(url);
  const stopFar = await startEnd('receive', [listen, player], { listen, player });
  const stopNear = await startEnd('send', [source, to, ...fallback.flatMap((each) => ['--fallback', each])], {
    source,
    to,
    ...(fallback.length > 0 && { fallback }),
  });
  return () => stopNear().then(stopFar);
}

export function hasEnds(contender: Contender): boolean {
  return contender !== 'plain' && contender !== 'informed';
}

export function startEnds(
  contender: Contender,
  ports: Ports,
  world: World,
  options: EndOptions,
): Promise<Stop> {
  const latency = `latency=${options.latencyMs}`;
  if (contender === 'srt') return startSrt(ports, latency, world);
  if (contender === 'srt-fec') return startSrt(ports, `${latency}&${SRT_FEC}`, world);
  return startRtpipe(ports, contender === 'rtpipe' ? '?codec=h264' : '', world, options);
}
