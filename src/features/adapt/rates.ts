import { RateMeter } from '../../media/rate-meter.js';
import { layerOf, Trait, type Traits } from '../codecs/traits.js';

/** Meters that take every packet are brought up to date this often. */
export const METER_STEP_MS = 200;
const USUAL_GROUP_MS = 2000;

/** What a video stream needs. A group is a keyframe and the frames up to the next. */
export class VideoRates {
  /** The size of the last whole keyframe. */
  keyBytes = 0;
  keyAtMs = -Infinity;
  private lastGroupMs = USUAL_GROUP_MS;
  private growingKeyBytes = 0;
  private readonly needed = new RateMeter(1500, METER_STEP_MS);
  private readonly optional = new RateMeter(1500, METER_STEP_MS);

  beginKeyframe(nowMs: number): void {
    if (this.keyAtMs > -Infinity) this.lastGroupMs = Math.max(nowMs - this.keyAtMs, 0.8 * this.lastGroupMs);
    this.keyAtMs = nowMs;
    this.growingKeyBytes = 0;
  }

  add(bytes: number, traits: Traits, nowMs: number): void {
    if (traits & Trait.key) return void (this.growingKeyBytes += bytes);
    this.keyBytes = this.growingKeyBytes;
    (traits & Trait.reference && layerOf(traits) === 0 ? this.needed : this.optional).add(bytes, nowMs);
  }

  groupMs(nowMs: number): number {
    return this.keyAtMs > -Infinity ? Math.max(this.lastGroupMs, nowMs - this.keyAtMs) : this.lastGroupMs;
  }

  /** The rate of the frames between keyframes that the rest of the group depends on. */
  neededBitsPerSecond(nowMs: number): number {
    return this.needed.bitsPerSecondAt(nowMs);
  }

  bitsPerSecond(nowMs: number): number {
    const keyframes = (this.keyBytes * 8000) / this.groupMs(nowMs);
    return keyframes + this.needed.bitsPerSecondAt(nowMs) + this.optional.bitsPerSecondAt(nowMs);
  }
}
