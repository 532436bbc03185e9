import type { Finding, Rule } from '../../algorithms/breakers/findings.js';
import type { StreamName } from '../../algorithms/breakers/flow.js';
import type { EventFields } from '../../core/events.js';
import { seconds } from './words.js';

/** What the `reset` command did for one tripped stream. It returns a list of these. */
export type ResetResult = {
  readonly stream: string;
  readonly ssrc: number;
  readonly rule: Rule;
  /** What is left of the triggering interval. 0 if the stream goes on at once. */
  readonly waitMs: number;
};

/** The id that the command names, if it names one. */
export function streamToReset({ stream }: Readonly<Record<string, unknown>>): string | undefined {
  if (stream === undefined || typeof stream === 'string') return stream;
  throw new TypeError('"stream" must be the id of a stream, as events give it');
}

export function resetResult(stream: StreamName, { rule }: Finding, waitMs: number): ResetResult {
  return { stream: stream.id, ssrc: stream.ssrc, rule, waitMs: Math.max(0, waitMs) };
}

export function deferredFields(result: ResetResult): EventFields {
  const why = 'a trip lasts at least as long as it took to detect';
  return { ...result, message: `Stream ${result.stream} is reset in ${seconds(result.waitMs)}: ${why}` };
}
