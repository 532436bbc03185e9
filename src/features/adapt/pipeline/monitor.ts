// Gathers what feedback or reports say of the path to one far end, and tells when that changes.
import type { ElementContext } from '../../../core/context.js';
import type { FeedbackReport, PathState } from '../../../media/control.js';
import { type Datagram, isRtcpDatagram, type RtcpDatagram, sizeOf } from '../../../media/packets.js';
import { compactNtp } from '../../../wire/ntp.js';
import { RoundTrip } from '../../breakers/round-trip.js';
import { CapacityFinder } from '../capacity-finder.js';
import { Limit } from '../limit.js';
import { ReportJudge } from '../report-judge.js';
import { StallWatch } from '../../../media/stall-watch.js';

const DEAD_AFTER_MS = 800;
const LEAST_STALL_MS = 100;
/** Reports are judged only once feedback has been absent for this long. */
const FEEDBACK_OVER_MS = 10_000;
/** A path that loses this much needs time for a second try: a round trip and the wait for feedback. */
const [LOSSY, FEEDBACK_WAIT_MS] = [0.003, 70];

export class Monitor {
  state: PathState = { state: 'open', capacityBitsPerSecond: undefined };
  private readonly limit = new Limit();
  private readonly finder = new CapacityFinder(this.limit);
  private readonly judge = new ReportJudge(this.limit);
  private readonly roundTrip = new RoundTrip();
  private readonly stalls: StallWatch;
  private feedbackAtMs = -Infinity;
  private joinedAtMs: number | undefined = undefined;
  private reporter: number | undefined = undefined;
  private isSilent = false;
  private isPaused = false;
  private isJudgementDue = false;

  constructor(
    private readonly context: ElementContext,
    private readonly emit: (state: PathState) => void,
  ) {
    // When the whole machine stands still, so does a tunnel or an emulated link on it, and that looks like a queue.
    this.stalls = new StallWatch(
      context.clock,
      (_, nowMs) => this.finder.forget(Math.max(nowMs, this.finder.holdUntilMs)),
      (nowMs) => nowMs - this.feedbackAtMs < FEEDBACK_OVER_MS,
      LEAST_STALL_MS,
    );
  }

  feedback({ results, rttMs, missed, timeMs }: FeedbackReport): void {
    const { finder } = this;
    if (missed > 0 && timeMs - this.feedbackAtMs >= DEAD_AFTER_MS) return this.setDead(true, this.isPaused);
    if (rttMs !== undefined) {
      this.feedbackAtMs = timeMs;
      this.joinedAtMs ??= results[0]?.sentMs;
      finder.rttMs = rttMs;
      this.setDead(false, this.isPaused);
    }
    this.stalls.check(this.context.clock.now());
    this.stalls.start();
    for (const result of results) finder.add(result);
    if (this.isJudgementDue) return;
    // One feedback packet brings a report for each stream, and they are judged together.
    this.isJudgementDue = true;
    this.context.clock.after(0, this.judgeFeedback);
  }

  sent(item: Datagram): void {
    if (!isRtcpDatagram(item)) return this.judge.sent(sizeOf(item), item.timeMs);
    for (const packet of item.packets)
      if (packet.type === 'sr') this.roundTrip.senderReportSent(compactNtp(packet.ntp), item.timeMs);
  }

  received({ packets, timeMs }: RtcpDatagram): void {
    for (const packet of packets) if (packet.type === 'ccfb') this.heard(packet.ssrc);
    if (timeMs - this.feedbackAtMs < FEEDBACK_OVER_MS) return;
    const blocks = packets.flatMap((packet) =>
      packet.type === 'rr' || packet.type === 'sr' ? packet.reports : [],
    );
    const timed = blocks.filter(
      (block) => this.roundTrip.read(block, timeMs) !== undefined || block.lastSr !== 0,
    );
    if (timed.length === 0) return;
    const loss = timed.reduce((total, block) => total + block.fractionLost / 256, 0) / timed.length;
    this.judge.report(loss, this.roundTrip.latestMs, timeMs);
    this.setDead(false, this.isPaused);
    this.tell(this.judge.isFull);
  }

  /** What entered the gate since `keptFromMs` is sent after all, also to a far end that joined later. */
  setPaused(isPaused: boolean, keptFromMs = Infinity): void {
    if (this.joinedAtMs !== undefined) this.joinedAtMs = Math.min(this.joinedAtMs, keptFromMs);
    this.setDead(this.isSilent && isPaused, isPaused);
  }

  /** A silence that ends under a new SSRC was a restart of the far end. */
  private heard(reporter: number): void {
    if (reporter !== this.reporter && this.state.state === 'dead') this.joinedAtMs = undefined;
    this.reporter = reporter;
  }

  private setDead(isSilent: boolean, isPaused: boolean): void {
    if (isSilent === this.isSilent && isPaused === this.isPaused) return;
    [this.isSilent, this.isPaused] = [isSilent, isPaused];
    // What an outage lost or held up says nothing of the capacity.
    this.finder.forget(this.context.clock.now());
    this.tell(false);
  }

  private readonly judgeFeedback = (): void => {
    this.isJudgementDue = false;
    if (this.state.state === 'dead') return;
    this.finder.judge(this.context.clock.now());
    this.tell(this.finder.isFull);
  };

  private tell(isFull: boolean): void {
    const { limit, finder, joinedAtMs, state: before } = this;
    const state = this.isSilent || this.isPaused ? 'dead' : isFull ? 'full' : 'open';
    const wasLimited = before.limitBitsPerSecond !== undefined;
    if (state === before.state && joinedAtMs === before.joinedAtMs && !limit.isSet && !wasLimited) return;
    const { capacityBitsPerSecond } = limit;
    const limits = limit.isSet && {
      limitBitsPerSecond: limit.bitsPerSecond,
      holdUntilMs: Math.max(finder.holdUntilMs, limit.setAtMs),
      queueMs: finder.queueMs,
      resendMs: finder.ownLoss > LOSSY ? finder.rttMs + FEEDBACK_WAIT_MS : 0,
    };
    this.emit((this.state = { state, capacityBitsPerSecond, joinedAtMs, ...limits }));
    if (limit.isSet === wasLimited) return;
    if (!limit.isSet) return this.context.emit('path.cleared', { message: 'The path is no longer full' });
    const bitsPerSecond = Math.round(capacityBitsPerSecond ?? 0);
    const message = `The path is full: it carries about ${Math.round(bitsPerSecond / 1000)} kbit/s`;
    this.context.emit('path.full', { bitsPerSecond, message });
  }
}
