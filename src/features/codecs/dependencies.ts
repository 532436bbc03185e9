import { timestampDelta } from '../../wire/serial.js';
import { layerOf, Trait, type Traits } from './traits.js';

const ALL_LAYERS = 0xff;

/** Which frames still decode, given the ones that went missing. It is told of each frame in the order of sending. */
export class Dependencies {
  /** A bit for each temporal layer that lacks something. Nothing decodes before the first keyframe. */
  private broken = ALL_LAYERS;
  /** After an open keyframe that ended a break, its timestamp: what is shown before it needs what is gone. */
  private resumedAt: number | undefined = undefined;

  /** Whether only a keyframe can bring the picture back. */
  get needsKeyframe(): boolean {
    return (this.broken & 1) !== 0;
  }

  /** Whether this frame would decode, if it arrived whole. */
  allows(traits: Traits, timestamp: number): boolean {
    if (traits & Trait.key) return true;
    if (this.needsKeyframe || this.isLeading(timestamp)) return false;
    const own = 1 << layerOf(traits);
    return (this.broken & ((own - 1) | (traits & Trait.layerSync ? 0 : own))) === 0;
  }

  /** A frame that `allows` has let through arrived whole. */
  keep(traits: Traits, timestamp: number): void {
    if (traits & Trait.key) {
      this.resumedAt = traits & Trait.open && this.needsKeyframe ? timestamp : undefined;
      this.broken = 0;
    } else {
      // Leading frames all come before the first that is shown after the keyframe.
      this.resumedAt = undefined;
      this.broken &= ~(1 << layerOf(traits));
    }
  }

  /** This frame was left out, or cannot be decoded. */
  lose(traits: Traits, timestamp: number): void {
    if (traits & Trait.key) return this.loseUnknown();
    // Only other leading frames may refer to a leading frame.
    if (this.isLeading(timestamp)) return;
    if (traits & Trait.reference) this.broken |= ALL_LAYERS << layerOf(traits);
    else if (traits & Trait.referenceAbove) this.broken |= ALL_LAYERS << (layerOf(traits) + 1);
  }

  /** Something is missing, and anything may have depended on it. */
  loseUnknown(): void {
    this.broken = ALL_LAYERS;
    this.resumedAt = undefined;
  }

  private isLeading(timestamp: number): boolean {
    return this.resumedAt !== undefined && timestampDelta(timestamp, this.resumedAt) < 0;
  }
}
