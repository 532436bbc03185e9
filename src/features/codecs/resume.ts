// What must change in a payload when frames before it were left out, or came from another encoder.
import { BLA_W_LP, CRA, H265 } from './h265.js';
import { nalType, wholeUnits, withNalType } from './nal.js';
import { layerOf, type Traits } from './traits.js';
import { HAS_PICTURE_ID, HAS_TL0_INDEX, LONG_PICTURE_ID, vp8DescriptorEnd, vp8Fields } from './vp8.js';

/** A CRA picture continues the pictures before it. As a BLA picture it begins afresh (RFC 7798 section 4.4.1). */
export function asBrokenLink(payload: Uint8Array): Uint8Array {
  const copy = Uint8Array.from(payload);
  const isFragment = nalType(H265, copy[0]) === H265.fragmentType;
  if (isFragment && (copy[2] & H265.typeMask) === CRA) copy[2] += BLA_W_LP - CRA;
  for (const unit of wholeUnits(H265, copy))
    if (nalType(H265, unit[0]) === CRA) unit[0] = withNalType(H265, unit[0], BLA_W_LP);
  return copy;
}

/** Keeps PictureID and TL0PICIDX running (RFC 7741 section 4.2): a receiver takes a gap in them for loss. */
export class Vp8Numbers {
  private pictureId: number | undefined = undefined;
  private baseIndex: number | undefined = undefined;
  private pictureSteps = 0;
  private baseSteps = 0;

  /** At the first payload of each frame. `followsGap` if the source's frame before it was not sent. */
  begin(payload: Uint8Array, traits: Traits, followsGap: boolean): void {
    const at = offsetsIn(payload);
    if (at.pictureId) {
      const own = at.isLong ? (payload[2] << 8) | payload[3] : payload[2];
      if (followsGap && this.pictureId !== undefined) this.pictureSteps = (this.pictureId + 1 - own) & 0x7fff;
      this.pictureId = (own + this.pictureSteps) & 0x7fff;
    }
    if (at.baseIndex) {
      const own = payload[at.baseIndex];
      if (followsGap && this.baseIndex !== undefined)
        this.baseSteps = (this.baseIndex + (layerOf(traits) === 0 ? 1 : 0) - own) & 0xff;
      this.baseIndex = (own + this.baseSteps) & 0xff;
    }
  }

  get changesPayloads(): boolean {
    return this.pictureSteps !== 0 || this.baseSteps !== 0;
  }

  renumber(payload: Uint8Array): Uint8Array {
    const copy = Uint8Array.from(payload);
    const at = offsetsIn(copy);
    if (at.isLong) {
      const id = ((copy[2] << 8) | copy[3]) + this.pictureSteps;
      copy.set([LONG_PICTURE_ID | (id >> 8), id], 2);
    } else if (at.pictureId) copy[2] = (copy[2] + this.pictureSteps) & 0x7f;
    if (at.baseIndex) copy[at.baseIndex] += this.baseSteps;
    return copy;
  }
}

/** 0 for a field that is absent. */
function offsetsIn(payload: Uint8Array): { pictureId: number; isLong: boolean; baseIndex: number } {
  const fields = vp8DescriptorEnd(payload, 0) <= payload.length ? vp8Fields(payload, 0) : 0;
  const pictureId = fields & HAS_PICTURE_ID ? 2 : 0;
  const isLong = pictureId > 0 && (payload[2] & LONG_PICTURE_ID) !== 0;
  return { pictureId, isLong, baseIndex: fields & HAS_TL0_INDEX ? (isLong ? 4 : pictureId ? 3 : 2) : 0 };
}
