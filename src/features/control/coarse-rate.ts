// A target from receiver reports alone. They may be 5 s apart, so it moves in few, large steps.
import { FadingMinimum } from '../../media/fading-minimum.js';
import type { ReportBlock } from '../../wire/rtcp/types.js';
import { extendSequence } from '../../wire/serial.js';

const MARK_SPACING_MS = 20;
const MAX_MARKS = 512;
/** Reports that come faster are gathered, or one lost packet would be a large share. */
const LEAST_SPAN_MS = 1000;
const BASE_PERIOD_MS = 120_000;
/** Less may be a keyframe, or the error of timing by frames. */
const QUEUE_MS = 80;
/** Between these shares of loss the rate holds. */
const [LOW_LOSS, HIGH_LOSS] = [0.02, 0.1];
const SHARE_OF_DELIVERED = 0.85;
const GROWTH_PER_SECOND = 1.08;
const MOST_GROWTH = 1.25;
const MOST_OVER_SENT = 1.5;

/** The stream's count of packets and bytes, up to one packet. */
interface Mark {
  readonly timeMs: number;
  readonly sequence: number;
  readonly bytes: number;
}

interface Reading {
  readonly timeMs: number;
  readonly sentBytes: number;
  readonly coveredBytes: number;
  readonly sequence: number;
  readonly lost: number;
}

export class CoarseRate {
  bitsPerSecond: number | undefined = undefined;
  private readonly marks: Mark[] = [];
  private sequence: number | undefined = undefined;
  private bytes = 0;
  private last: Reading | undefined = undefined;
  private readonly baseRtt = new FadingMinimum();
  /** The queue that made the last step a cut. */
  private cutQueueMs = NaN;

  sent(sequence: number, bytes: number, timeMs: number): void {
    this.sequence = extendSequence(sequence, this.sequence ?? sequence);
    if (timeMs - (this.marks.at(-1)?.timeMs ?? -Infinity) >= MARK_SPACING_MS)
      if (this.marks.push({ timeMs, sequence: this.sequence, bytes: this.bytes }) > MAX_MARKS)
        this.marks.shift();
    this.bytes += bytes;
  }

  /** Says whether the rate was worked out anew. */
  onReport({ highestSequence, cumulativeLost: lost }: ReportBlock, nowMs: number): boolean {
    const sequence = extendSequence(highestSequence & 0xffff, this.sequence ?? 0);
    const at = this.marks.findLastIndex((mark) => mark.sequence <= sequence);
    if (at < 0) return false;
    const queueMs = this.queueMs(at, nowMs);
    const { last } = this;
    if (last && nowMs - last.timeMs < LEAST_SPAN_MS) return false;
    const now = { timeMs: nowMs, sentBytes: this.bytes, coveredBytes: this.marks[at].bytes, sequence, lost };
    this.last = now;
    if (!last || sequence < last.sequence || now.sentBytes === last.sentBytes) return false;
    this.bitsPerSecond = this.next(last, now, queueMs);
    return true;
  }

  /** The first frame that the report does not cover has been under way for a round trip at most, or is queued. */
  private queueMs(at: number, nowMs: number): number {
    this.baseRtt.ageEvery(BASE_PERIOD_MS, nowMs);
    this.baseRtt.add(nowMs - this.marks[at].timeMs);
    return nowMs - (this.marks[at + 1]?.timeMs ?? nowMs) - this.baseRtt.value;
  }

  private next(last: Reading, now: Reading, queueMs: number): number {
    const seconds = (now.timeMs - last.timeMs) / 1000;
    const loss = Math.max(0, Math.min(1, (now.lost - last.lost) / Math.max(1, now.sequence - last.sequence)));
    const sent = (8 * (now.sentBytes - last.sentBytes)) / seconds;
    const delivered = (8 * (now.coveredBytes - last.coveredBytes) * (1 - loss)) / seconds;
    // A delay that a cut has not changed, and that loses nothing, is a longer route.
    const isRoute = loss < LOW_LOSS && Math.abs(queueMs - this.cutQueueMs) < QUEUE_MS / 2;
    if (isRoute) this.baseRtt.raiseTo(this.baseRtt.value + queueMs);
    const isQueued = queueMs > QUEUE_MS && !isRoute;
    this.cutQueueMs = isQueued ? queueMs : NaN;
    if (isQueued || loss > HIGH_LOSS) return SHARE_OF_DELIVERED * Math.min(sent, delivered);
    const rate = this.bitsPerSecond ?? sent;
    if (loss > LOW_LOSS) return rate;
    const grown = Math.max(rate, delivered) * Math.min(MOST_GROWTH, GROWTH_PER_SECOND ** seconds);
    return Math.min(grown, Math.max(rate, MOST_OVER_SENT * sent));
  }
}
