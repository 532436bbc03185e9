// Fills the path up to a rate with spare copies of the latest packet, to show whether it has room for more.
import type { Clock } from '../../../core/clock/clock.js';
import { Alarm } from '../../../media/alarm.js';
import type { RtpPacket } from '../../../media/packets.js';
import { LeakyBucket } from '../../pacing/leaky-bucket.js';

/** A request holds this long, so that a probe ends by itself. */
const LASTS_MS = 250;
/** Small copies would mostly measure the cost of headers. */
const LEAST_BYTES = 600;
const STALE_MS = 500;

export class Ballast {
  private readonly bucket = new LeakyBucket(0);
  private readonly alarm: Alarm;
  private untilMs = -Infinity;
  private sample: RtpPacket | undefined = undefined;

  /** `sendCopy` says whether it could. */
  constructor(
    private readonly clock: Clock,
    private readonly sendCopy: (packet: RtpPacket) => boolean,
  ) {
    this.alarm = new Alarm(clock, () => this.fill());
  }

  /** 0 ends the probe. */
  request(bitsPerSecond: number): void {
    if (bitsPerSecond === 0) return this.stop();
    const nowMs = this.clock.now();
    if (nowMs >= this.untilMs) this.bucket.nextMs = nowMs;
    this.untilMs = nowMs + LASTS_MS;
    this.bucket.setRate(bitsPerSecond, nowMs);
    this.alarm.set(this.bucket.nextMs);
  }

  /** Every packet that leaves, its own copies too. */
  count(packet: RtpPacket): void {
    if (this.untilMs === -Infinity) return;
    const { sample } = this;
    const nowMs = this.clock.now();
    this.bucket.charge(packet.data.length, -Infinity, nowMs);
    if (packet.stream.media !== 'video' || (packet.stream.role ?? 'media') !== 'media') return;
    const isLarge = packet.data.length >= Math.min(LEAST_BYTES, sample?.data.length ?? 0);
    if (!sample || isLarge || packet.timeMs - sample.timeMs > STALE_MS) this.sample = packet;
  }

  private stop(): void {
    this.untilMs = -Infinity;
    this.sample = undefined;
  }

  private fill(): void {
    const nowMs = this.clock.now();
    if (nowMs >= this.untilMs) this.stop();
    while (this.sample && this.bucket.nextMs <= nowMs) if (!this.sendCopy(this.sample)) return;
    if (this.sample) this.alarm.set(this.bucket.nextMs);
  }
}
