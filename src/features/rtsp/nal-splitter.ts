// Cuts H.264 (RFC 6184 section 5.8) and H.265 (RFC 7798 section 4.4.3) payloads to a size.
import {
  FRAGMENT_END,
  FRAGMENT_START,
  type NalFormat,
  nalType,
  wholeUnits,
  withNalType,
} from '../codecs/nal.js';
import { Trait } from '../codecs/traits.js';

const START_CODE = Buffer.of(0, 0, 1);

/** The units of a byte stream (H.264 annex B), which cannot hold a start code themselves. */
function unitsBetweenStartCodes(bytes: Uint8Array): Uint8Array[] {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const units: Uint8Array[] = [];
  let start = 0;
  for (let code; (code = buffer.indexOf(START_CODE, start)) >= 0; start = code + START_CODE.length) {
    let end = code;
    while (end > start && bytes[end - 1] === 0) end--;
    units.push(bytes.subarray(start, end));
  }
  return [...units, bytes.subarray(start)];
}

/**
 * Some cameras send a whole keyframe with its start codes as if it were one unit, of the type of the
 * parameter set that comes first. That is taken apart too, or nothing downstream would see the keyframe.
 */
export class NalSplitter {
  /** The real header of the unit whose fragments are coming, where they show another's. */
  private realHeader: Uint8Array | undefined = undefined;

  constructor(
    private readonly format: NalFormat,
    private readonly maxBytes: number,
  ) {}

  /** The payloads to send in its place, in order: the payload itself, if nothing is wrong with it. */
  split(payload: Uint8Array): Uint8Array[] {
    const { format } = this;
    if (payload.length <= format.headerBytes + 1) return [payload];
    const type = nalType(format, payload[0]);
    if (type === format.fragmentType) return this.splitFragment(payload);
    this.realHeader = undefined;
    if (type === format.aggregationType && payload.length <= this.maxBytes) return [payload];
    const units = type === format.aggregationType ? wholeUnits(format, payload) : this.unitsIn(payload);
    return units.length > 0 ? units.flatMap((unit) => this.splitUnit(unit)) : [payload];
  }

  private splitFragment(payload: Uint8Array): Uint8Array[] {
    const { format } = this;
    const { headerBytes } = format;
    const flags = payload[headerBytes] & (FRAGMENT_START | FRAGMENT_END);
    const header = Uint8Array.from(payload.subarray(0, headerBytes));
    header[0] = withNalType(format, header[0], payload[headerBytes] & format.typeMask);
    const body = payload.subarray(headerBytes + 1);
    if (flags & FRAGMENT_START) this.realHeader = undefined;
    const mayHoldMore = flags & FRAGMENT_START && !this.isPicture(header);
    const units = mayHoldMore ? this.unitsIn(Buffer.concat([header, body])) : [];
    const last = units.pop();
    if (last && units.length > 0) {
      this.realHeader = last.subarray(0, headerBytes);
      const whole = units.flatMap((unit) => this.splitUnit(unit));
      return [...whole, ...this.fragments(this.realHeader, last.subarray(headerBytes), flags)];
    }
    const realHeader = this.isPicture(header) ? undefined : this.realHeader;
    const isRight = !realHeader && payload.length <= this.maxBytes;
    return isRight ? [payload] : this.fragments(realHeader ?? header, body, flags);
  }

  private isPicture(unit: Uint8Array): boolean {
    const { format } = this;
    return (format.traitsOf(nalType(format, unit[0]), unit, 0, 0, 0) & Trait.picture) !== 0;
  }

  private unitsIn(unit: Uint8Array): Uint8Array[] {
    const beginsWithCode = unit[0] === 0 && unit[1] === 0;
    if (!beginsWithCode && this.isPicture(unit)) return [unit];
    return unitsBetweenStartCodes(unit).filter((each) => each.length >= this.format.headerBytes);
  }

  private splitUnit(unit: Uint8Array): Uint8Array[] {
    if (unit.length <= this.maxBytes) return [unit];
    const { headerBytes } = this.format;
    return this.fragments(
      unit.subarray(0, headerBytes),
      unit.subarray(headerBytes),
      FRAGMENT_START | FRAGMENT_END,
    );
  }

  /** Of equal size, so that none is a few bytes. `flags` says whether the body begins and ends its unit. */
  private fragments(header: Uint8Array, body: Uint8Array, flags: number): Uint8Array[] {
    const { format } = this;
    const count = Math.max(1, Math.ceil(body.length / (this.maxBytes - header.length - 1)));
    if (count === 1 && flags === (FRAGMENT_START | FRAGMENT_END)) return [Buffer.concat([header, body])];
    const cutAt = (index: number): number => Math.ceil((body.length * index) / count);
    return Array.from({ length: count }, (_, index) => {
      const own = (index === 0 ? FRAGMENT_START : 0) | (index === count - 1 ? FRAGMENT_END : 0);
      const fragmentHeader = Uint8Array.of((flags & own) | nalType(format, header[0]));
      const fragment = Buffer.concat([header, fragmentHeader, body.subarray(cutAt(index), cutAt(index + 1))]);
      fragment[0] = withNalType(format, header[0], format.fragmentType);
      return fragment;
    });
  }
}
