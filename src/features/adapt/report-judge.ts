// A coarse view of the path, for a far end that sends only receiver reports (RFC 3550 section 6.4.4).
import { FadingMinimum } from '../../media/fading-minimum.js';
import type { Limit } from './limit.js';

const MIN_INTERVAL_MS = 900;
const BASE_EPOCH_MS = 120_000;
/** Loss counts only beside a round trip that has grown by this much. Without that it is taken for random. */
const QUEUE_MS = 50;
const [HEAVY_LOSS, LIGHT_LOSS] = [0.08, 0.02];
const GROWTH_PER_REPORT = 1.08;

export class ReportJudge {
  isFull = false;
  private readonly baseRtt = new FadingMinimum();
  private sinceMs: number | undefined = undefined;
  private sentBytes = 0;
  private lossSum = 0;
  private reports = 0;
  /** The loss of the last interval that had no queue. */
  private ownLoss = 0;

  constructor(private readonly limit: Limit) {}

  sent(bytes: number, nowMs: number): void {
    this.sinceMs ??= nowMs;
    this.sentBytes += bytes;
  }

  report(lossFraction: number, rttMs: number | undefined, nowMs: number): void {
    if (rttMs === undefined || this.sinceMs === undefined) return;
    this.baseRtt.ageEvery(BASE_EPOCH_MS, nowMs);
    this.baseRtt.add(rttMs);
    this.lossSum += lossFraction;
    this.reports++;
    const intervalMs = nowMs - this.sinceMs;
    if (intervalMs < MIN_INTERVAL_MS) return;
    this.judge(
      this.lossSum / this.reports,
      rttMs - this.baseRtt.value,
      (this.sentBytes * 8000) / intervalMs,
      nowMs,
    );
    this.sinceMs = nowMs;
    this.sentBytes = this.lossSum = this.reports = 0;
  }

  private judge(loss: number, queueMs: number, sentBitsPerSecond: number, nowMs: number): void {
    const { limit } = this;
    const excess = loss - this.ownLoss;
    // The first report after a change still tells of the time before it.
    const isSettling = this.isFull;
    this.isFull = !isSettling && queueMs > QUEUE_MS && excess > (limit.isSet ? LIGHT_LOSS : HEAVY_LOSS);
    if (this.isFull) {
      // Under a limit there are pauses, so the mean rate says less than the limit does.
      const offered = limit.isSet ? limit.bitsPerSecond : sentBitsPerSecond;
      return limit.set(offered * (1 - excess), 0.85, nowMs);
    }
    if (isSettling || queueMs > QUEUE_MS) return;
    if (!limit.isSet) return void (this.ownLoss = loss);
    if (excess > LIGHT_LOSS) return;
    if (sentBitsPerSecond > 0.5 * limit.bitsPerSecond) limit.bitsPerSecond *= GROWTH_PER_REPORT;
    limit.carried(sentBitsPerSecond, nowMs);
  }
}
