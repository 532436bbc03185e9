// Counter mode is its own inverse: protecting a packet that is already SRTP under the same key and index
// would put its plain text on the wire. Such a packet is known by its tag.
import type { RtpHeader } from '../../wire/rtp.js';
import { extendSequence } from '../../wire/serial.js';
import type { Transform } from './transform.js';

/** A source that began before we did is some wraps ahead. That leaks nothing, but no player could read it. */
const WRAPS_SEARCHED = 8;

/** Follows one SSRC's packets on their way in, for as long as they are SRTP under our own key. */
export class SealedInput {
  /** The source's own index of its latest packet, if that was sealed. */
  private index: number | undefined = undefined;
  private isNew = true;

  get isSealed(): boolean {
    return this.index !== undefined;
  }

  /** Whether the packet is sealed at an index that the source is likely to be at. */
  recognises(transform: Transform, data: Uint8Array, { sequence, payloadOffset }: RtpHeader): boolean {
    if (!this.isNew && this.index === undefined) return false;
    const likely = Array.from({ length: WRAPS_SEARCHED }, (_, wraps) => wraps * 0x1_0000 + sequence);
    if (this.index !== undefined) likely.unshift(Math.max(sequence, extendSequence(sequence, this.index)));
    this.isNew = false;
    this.index = likely.find((index) => transform.isSealedRtp(data, payloadOffset, index));
    return this.isSealed;
  }

  foundAt(index: number): void {
    this.index = index;
  }
}
