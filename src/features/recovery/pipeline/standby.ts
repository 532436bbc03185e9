// Video that cannot be thinned is of no use on a path that it overfills, and would trip a breaker, after which it
// must stay off for long. So it is held back whole, until a probe shows room. Audio goes on.
import type { ElementContext } from '../../../core/context.js';
import { Alarm } from '../../../media/alarm.js';
import type { FeedbackReport, PathState } from '../../../media/control.js';
import { freshSsrc } from '../../../media/fresh-ssrc.js';
import { makeRtcp, type RtpPacket, sizeOf } from '../../../media/packets.js';
import { MAX_NOTICE_STREAMS, NOTICE_INTERVAL_MS, stopNotice } from '../../../media/stop-notice.js';
import type { RtpStream, StreamStatus } from '../../../media/stream.js';
import { videoCodecOf } from '../../codecs/codec.js';
import { Gate } from '../gate.js';
import { Overload } from '../overload.js';
import { Trains } from '../trains.js';
import type { PauseOutputs } from './pause.js';

/** A train passes a policer, and shows nothing of other traffic. So where the overload is back this soon, the next wait doubles. */
const RELAPSE_MS = 6000;
const [FIRST_WAIT_MS, LAST_WAIT_MS] = [1000, 30_000];
/** What was held leaves at this share of the rate that the train showed, but faster than it came. */
const [CATCH_UP_SHARE, LEAST_SPEED] = [0.9, 1.05];

function cannotBeThinned({ media, codec, protects }: RtpStream): boolean {
  return media === 'video' && !protects && !videoCodecOf(codec?.name, codec?.parameters);
}

export class Standby {
  readonly gate: Gate<RtpPacket>;
  private readonly overload = new Overload();
  private readonly alarm: Alarm;
  private readonly held = new Set<RtpStream>();
  private trains: Trains | undefined = undefined;
  /** Unset while the path is not taken to be narrow. */
  private capacityBitsPerSecond: number | undefined = undefined;
  private resumedMs = -Infinity;
  private waitMs = 0;
  private noticeMs = -Infinity;
  private detail = '';

  constructor(
    private readonly context: ElementContext,
    private readonly outputs: Omit<PauseOutputs, 'state'>,
  ) {
    this.gate = new Gate({ pass: outputs.media, drop: () => context.drop('paused') });
    this.alarm = new Alarm(context.clock, () => {
      this.gate.advance(context.clock.now());
      this.alarm.set(this.gate.nextMs);
    });
  }

  /** While it is not, packets need not come this way. */
  get isHolding(): boolean {
    return this.trains !== undefined || this.gate.size > 0;
  }

  push(packet: RtpPacket): void {
    if (!cannotBeThinned(packet.stream)) return this.outputs.media(packet);
    const nowMs = this.context.clock.now();
    this.gate.push(packet, sizeOf(packet), nowMs);
    this.alarm.set(this.gate.nextMs);
    if (this.trains) this.notify(packet.stream, nowMs);
  }

  setPath({ state, capacityBitsPerSecond, limitBitsPerSecond }: PathState): void {
    const isNarrow = state !== 'dead' && limitBitsPerSecond !== undefined;
    this.capacityBitsPerSecond = isNarrow ? capacityBitsPerSecond : undefined;
    if (!isNarrow) this.overload.clear();
  }

  readFeedback(report: FeedbackReport, mayBegin: boolean): void {
    const { trains, gate, capacityBitsPerSecond: capacity } = this;
    if ((!trains && (capacity === undefined || !mayBegin)) || !cannotBeThinned(report.stream)) return;
    const nowMs = this.context.clock.now();
    gate.rttMs = report.rttMs ?? gate.rttMs;
    if (!trains) {
      if (capacity && this.overload.add(report, capacity, gate.latencyMs)) this.begin(capacity, nowMs);
      return;
    }
    const speed = (trains.read(report.results) ?? 0) / trains.videoBitsPerSecond;
    if (speed >= 1 && nowMs - trains.sinceMs >= this.waitMs) this.end(trains, speed, nowMs);
  }

  *statuses(): Iterable<StreamStatus> {
    for (const { id, ended } of this.held)
      if (!ended)
        yield { stream: id, stoppedReason: `Paused: ${this.detail}. It goes on when there is room` };
  }

  private begin(capacityBitsPerSecond: number, nowMs: number): void {
    const isRelapse = nowMs - this.resumedMs < RELAPSE_MS;
    this.waitMs = isRelapse ? Math.min(LAST_WAIT_MS, Math.max(FIRST_WAIT_MS, 2 * this.waitMs)) : 0;
    this.gate.pause((this.trains = new Trains(nowMs, capacityBitsPerSecond)));
    this.gate.dropOverdue(nowMs);
    this.detail = `the path carries only about ${Math.round(capacityBitsPerSecond / 1000)} kbit/s, and the video cannot be thinned`;
    const message = `The video is paused, since ${this.detail}. A few packets probe the path, and it goes on when there is room`;
    this.context.emit('path.paused', { message });
  }

  private end({ sinceMs }: Trains, speed: number, nowMs: number): void {
    const { context, gate, held } = this;
    this.trains = undefined;
    this.resumedMs = nowMs;
    this.overload.clear();
    gate.resume(nowMs, () => true, Math.max(LEAST_SPEED, CATCH_UP_SHARE * speed));
    this.alarm.set(gate.nextMs);
    const pausedMs = Math.round(nowMs - sinceMs);
    const message = `The path has room, and the video goes on after a pause of ${(pausedMs / 1000).toFixed(1)} s`;
    context.emit('path.resumed', { pausedMs, message });
    for (const { ssrc: mediaSsrc, ended } of held)
      if (!ended)
        this.outputs.request(makeRtcp([{ type: 'pli', ssrc: freshSsrc(context), mediaSsrc }], nowMs));
    held.clear();
  }

  private notify(stream: RtpStream, nowMs: number): void {
    const { held, detail } = this;
    held.add(stream);
    if (nowMs - this.noticeMs < NOTICE_INTERVAL_MS) return;
    this.noticeMs = nowMs;
    for (const other of held) if (other.ended) held.delete(other);
    const ssrcs = [...held].slice(0, MAX_NOTICE_STREAMS).map(({ ssrc }) => ssrc);
    this.outputs.message(makeRtcp([stopNotice.make({ ssrcs, cause: 'path-full', detail })], nowMs));
  }
}
