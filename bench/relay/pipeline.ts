import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import type { PipelineEvent } from '../../src/core/events.js';
import { packageRoot } from '../../src/core/package-root.js';
import { start } from './processes.js';

export interface PipelineOptions {
  readonly set?: Readonly<Record<string, string>>;
  /** The built checkout to run. This one unless given. */
  readonly root?: string;
  readonly sockets?: 'native' | 'dgram';
  readonly inspectorPort?: number;
  /** Runs it through the library, and not the command. */
  readonly asLibrary?: boolean;
  /** Loads probe.mjs, so that `ask` works. */
  readonly probed?: boolean;
}

export interface Pipeline {
  readonly child: ChildProcess;
  /** All but the steady series of figures. */
  readonly events: PipelineEvent[];
  ask(
    question:
      | 'liveBytes'
      | 'peakResidentBytes'
      | 'activeResources'
      | 'longestTickMs'
      | 'longestTurnMs'
      | 'fullCollections'
      | 'keepBlocking',
  ): Promise<number>;
}

export function loopback(port: number): string {
  return `127.0.0.1:${port}`;
}

function commandLine(
  name: string,
  { set = {}, inspectorPort, probed, asLibrary, root = packageRoot }: PipelineOptions,
): string[] {
  if (asLibrary) return [join(packageRoot, 'bench/relay/library.mjs'), name, JSON.stringify(set)];
  return [
    ...(probed ? ['--expose-gc', '--import', new URL('probe.mjs', import.meta.url).href] : []),
    ...[join(root, 'dist/cli.js'), 'run', name, '--json'],
    ...Object.entries(set).flatMap(([key, value]) => ['--set', `${key}=${value}`]),
    ...(inspectorPort ? ['--inspector', loopback(inspectorPort)] : []),
  ];
}

/** Runs a shipped pipeline with the built command, and waits until it is ready. */
export async function runPipeline(name: string, options: PipelineOptions): Promise<Pipeline> {
  const child = start(process.execPath, commandLine(name, options), {
    env: { ...process.env, RTPIPE_SOCKETS: options.sockets ?? 'native' },
    stdio: ['ignore', 'pipe', 'inherit', options.probed ? 'ipc' : 'ignore'],
  });
  const events: PipelineEvent[] = [];
  await new Promise((resolve, reject) => {
    child.once('close', () => reject(new Error(`${name} did not start. ${events.at(-1)?.message ?? ''}`)));
    createInterface(child.stdout as Readable).on('line', (line) => {
      const event = JSON.parse(line) as PipelineEvent;
      if (event.level !== 'data') events.push(event);
      if (event.type === 'pipeline.ready') resolve(undefined);
    });
  });
  const ask: Pipeline['ask'] = async (question) => {
    child.send(question);
    const [answer] = await once(child, 'message', { signal: AbortSignal.timeout(30_000) });
    return answer as number;
  };
  return { child, events, ask };
}
