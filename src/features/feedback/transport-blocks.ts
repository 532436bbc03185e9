// Puts transport-wide feedback in the terms of RFC 8888, so that one reader serves both.
import { Ecn } from '../../wire/ecn.js';
import { msToCompact } from '../../wire/ntp.js';
import { packMetric } from '../../wire/rtcp/ccfb.js';
import type { TransportFeedback } from '../../wire/rtcp/transport-feedback.js';
import type { HasSerial, SendHistory } from './send-history.js';

export interface StreamBlock<Stream> {
  readonly stream: Stream;
  readonly beginSequence: number;
  readonly metrics: number[];
}

/** The format has no time of writing, so the latest arrival stands in for it. Nor has it ECN marks. */
export function asBlocks<Stream extends HasSerial>(
  { baseSequence, arrivalsMs }: TransportFeedback,
  history: SendHistory<Stream>,
): { blocks: StreamBlock<Stream>[]; reportTimestamp: number } {
  const latestMs = arrivalsMs.reduce<number>((most, ms = NaN) => (ms > most ? ms : most), -Infinity);
  const blocks: StreamBlock<Stream>[] = [];
  const open = new Map<Stream, StreamBlock<Stream>>();
  for (const { stream, sequence, index } of history.numbered(baseSequence, arrivalsMs.length)) {
    let block = open.get(stream);
    if (!block || ((block.beginSequence + block.metrics.length) & 0xffff) !== sequence) {
      open.set(stream, (block = { stream, beginSequence: sequence, metrics: [] }));
      blocks.push(block);
    }
    const arrivalMs = arrivalsMs[index];
    block.metrics.push(arrivalMs === undefined ? 0 : packMetric(Ecn.notEct, latestMs - arrivalMs));
  }
  return { blocks, reportTimestamp: msToCompact(latestMs) >>> 0 };
}
