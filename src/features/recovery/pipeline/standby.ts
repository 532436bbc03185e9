// Video that cannot be thinned is of no use on a path that it overfills, and would trip a breaker, after which it
// must stay off for long. So it is held back whole, until a probe shows room. Audio goes on.
import type { FeedbackReport, PathState } from '../../../media/control.js';
import type { RtpPacket } from '../../../media/packets.js';
import type { RtpStream } from '../../../media/stream.js';
import { videoCodecOf } from '../../codecs/codec.js';
import { CatchUp, USUAL_SPEED } from '../catch-up.js';
import { Overload } from '../overload.js';
import { Trains } from '../trains.js';
import { Holder } from './holder.js';

/** A train passes a policer, and shows nothing of other traffic. So where the overload is back this soon, the next wait doubles. */
const RELAPSE_MS = 6000;
const [FIRST_WAIT_MS, LAST_WAIT_MS] = [1000, 30_000];
/** What was held leaves at this share of the rate that the train showed, but faster than it came. */
const [CATCH_UP_SHARE, LEAST_SPEED] = [0.9, 1.05];

function cannotBeThinned({ media, codec, protects }: RtpStream): boolean {
  return media === 'video' && !protects && !videoCodecOf(codec?.name, codec?.parameters);
}

export class Standby extends Holder<Trains> {
  private readonly overload = new Overload();
  /** Unset while the path is not taken to be narrow. */
  private capacityBitsPerSecond: number | undefined = undefined;
  private resumedMs = -Infinity;
  private waitMs = 0;
  private detail = '';

  /** While it is not, packets need not come this way. */
  get isHolding(): boolean {
    return this.gate.probes !== undefined || this.gate.size > 0;
  }

  protected get stoppedReason(): string {
    return `Paused: ${this.detail}. It goes on when there is room`;
  }

  push(packet: RtpPacket): void {
    if (!cannotBeThinned(packet.stream)) return this.outputs.media(packet);
    this.admit(packet, this.context.clock.now());
    if (this.gate.probes) this.stop(packet.stream, 'path-full', this.detail);
  }

  setPath({ state, capacityBitsPerSecond, limitBitsPerSecond }: PathState): void {
    const isNarrow = state !== 'dead' && limitBitsPerSecond !== undefined;
    this.capacityBitsPerSecond = isNarrow ? capacityBitsPerSecond : undefined;
    if (!isNarrow) this.overload.clear();
  }

  readFeedback(report: FeedbackReport, mayBegin: boolean): void {
    const { gate, capacityBitsPerSecond: capacity } = this;
    const trains = gate.probes;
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

  protected drop(): void {
    this.context.drop('paused');
  }

  private begin(capacityBitsPerSecond: number, nowMs: number): void {
    const isRelapse = nowMs - this.resumedMs < RELAPSE_MS;
    this.waitMs = isRelapse ? Math.min(LAST_WAIT_MS, Math.max(FIRST_WAIT_MS, 2 * this.waitMs)) : 0;
    this.gate.pause(new Trains(nowMs, capacityBitsPerSecond));
    this.gate.dropOverdue(nowMs);
    this.detail = `the path carries only about ${Math.round(capacityBitsPerSecond / 1000)} kbit/s, and the video cannot be thinned`;
    const message = `The video is paused, since ${this.detail}. A few packets probe the path, and it goes on when there is room`;
    this.context.emit('path.paused', { message });
  }

  private end({ sinceMs }: Trains, speed: number, nowMs: number): void {
    this.resumedMs = nowMs;
    this.overload.clear();
    const safeSpeed = Math.min(USUAL_SPEED, Math.max(LEAST_SPEED, CATCH_UP_SHARE * speed));
    const keptFromMs = this.gate.resume(nowMs, () => true);
    this.gate.catchUp = new CatchUp(nowMs, keptFromMs, safeSpeed);
    const pausedMs = Math.round(nowMs - sinceMs);
    const message = `The path has room, and the video goes on after a pause of ${(pausedMs / 1000).toFixed(1)} s`;
    this.context.emit('path.resumed', { pausedMs, message });
    this.goOn(false);
  }
}
