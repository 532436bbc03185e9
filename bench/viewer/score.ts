import { type Case, UNSCORED_MS } from './cases.js';
import { FRAMES_PER_SECOND } from './clip.js';
import { isWithin, type Offer, type Path, type Span } from './path.js';
import type { SentFrame, Viewer } from './viewer.js';

export interface Score {
  /** The share of frames that count, in the scored part and in the whole run. */
  readonly frames: number;
  readonly allFrames: number;
  /** Bytes offered to the path in the scored part, over the main rendition's, forward and back. */
  readonly load: number;
  readonly loadBack: number;
  /** The load forward, from the very start of the trouble to its end. */
  readonly troubleLoad?: number;
  /** The rate of the frames that count. */
  readonly usefulBitsPerSecond: number;
  /** The median and the 99th percentile of a packet's delay, less the path's. */
  readonly addedMs: number;
  readonly addedP99Ms: number;
  /** From the end of the trouble until every frame of the main rendition counts, and the keyframes that were lost in that time. */
  readonly wholeAfterMs?: number;
  readonly keyframesMissed?: number;
  readonly trips: number;
}

export function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.round(share * (values.length - 1))] ?? NaN;
}

function sum(items: readonly { readonly bytes: number }[]): number {
  return items.reduce((total, { bytes }) => total + bytes, 0);
}

function recovery(
  after: readonly SentFrame[],
  good: ReadonlyMap<number, SentFrame>,
  endMs: number,
): Partial<Score> {
  const lastBad = after.findLastIndex((frame) => good.get(frame.index) !== frame);
  return {
    wholeAfterMs: (after[lastBad + 1]?.sentMs ?? Infinity) - endMs,
    keyframesMissed: after.slice(0, lastBad + 1).filter(({ isKey }) => isKey).length,
  };
}

export function scoreOf(trial: Case, viewer: Viewer, path: Path, allowedMs: number): Omit<Score, 'trips'> {
  const whole = { fromMs: UNSCORED_MS, toMs: trial.durationMs };
  const scored = trial.scored ?? whole;
  const good = viewer.goodFrames(allowedMs);
  const mainIn = (span: Span): SentFrame[] =>
    viewer.frames.filter(
      ({ rendition, index }) => rendition === 0 && isWithin((1000 * index) / FRAMES_PER_SECOND, span),
    );
  const goodIn = (span: Span): SentFrame[] => mainIn(span).flatMap(({ index }) => good.get(index) ?? []);
  const loadOf = (offers: readonly Offer[], span = scored): number =>
    sum(offers.filter(({ timeMs }) => isWithin(timeMs, span))) / sum(mainIn(span));
  const added = viewer.delays
    .filter(({ sentMs }) => isWithin(sentMs, whole))
    .map(({ delayMs }) => delayMs - trial.path.roundTripMs / 2);
  const trouble = trial.path.narrow ?? trial.path.outage;
  return {
    frames: goodIn(scored).length / mainIn(scored).length,
    allFrames: goodIn(whole).length / mainIn(whole).length,
    load: loadOf(path.forward),
    loadBack: loadOf(path.back),
    troubleLoad: trouble && loadOf(path.forward, trouble),
    usefulBitsPerSecond: (8000 * sum(goodIn(scored))) / (scored.toMs - scored.fromMs),
    addedMs: quantile(added, 0.5),
    addedP99Ms: quantile(added, 0.99),
    ...(trouble && recovery(mainIn({ fromMs: trouble.toMs, toMs: trial.durationMs }), good, trouble.toMs)),
  };
}
