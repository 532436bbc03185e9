// Makes one unbroken stream of the frames that are sent. A gap that the source itself has stays a gap.
import { asRtp, type RtpPacket } from '../../../media/packets.js';
import { payloadOf, rewriteRtp } from '../../../media/rewrite.js';
import type { RtpStream } from '../../../media/stream.js';
import type { Numbering } from '../../../media/streams/numbering.js';
import { sequenceDelta } from '../../../wire/serial.js';
import { asBrokenLink, Vp8Numbers } from '../../codecs/resume.js';
import { Trait } from '../../codecs/traits.js';
import type { Frame } from '../framer.js';
import type { Source } from './source.js';

/** How far back a late packet or a NACK is still mapped. */
const MAX_REACH = 4096;
const ONE_RUN = Object.fromEntries(
  (['new', 'late', 'resent'] as const).map((kind) => [kind, { kind, run: 0 }]),
) as Record<string, Numbering>;

export interface ChosenFrame extends Frame<RtpPacket> {
  readonly source: Source;
  /** What to add to its timestamps. */
  readonly ticks: number;
  /** The parameter sets to put before it. */
  readonly sets: readonly Uint8Array[];
}

export class Splicer {
  private frame: ChosenFrame | undefined = undefined;
  /** What is added to the source's sequence numbers, and for how many numbers back that has been so. */
  private steps = 0;
  private reach = 0;
  private highest: number | undefined = undefined;
  private hasSkipped = false;
  private isBrokenLink = false;
  private readonly vp8 = new Vp8Numbers();

  /** With a `payloadType`, the stream is one of our own, which outlasts its sources. */
  constructor(
    readonly stream: RtpStream,
    private readonly payloadType: number | undefined,
    private readonly emit: (packet: RtpPacket) => void,
  ) {}

  skip(): void {
    this.hasSkipped = true;
  }

  begin(frame: ChosenFrame, followsBreak: boolean): void {
    const { source, traits, packets } = frame;
    const [first] = packets;
    const isChange = this.frame !== undefined && source !== this.frame.source;
    const followsGap = this.hasSkipped || isChange;
    if (followsGap && this.highest !== undefined) this.shift(this.highest + 1 - first.sequence);
    this.frame = frame;
    this.hasSkipped = false;
    this.isBrokenLink = source.codec === 'h265' && (traits & Trait.open) !== 0 && (followsBreak || isChange);
    if (source.codec === 'vp8') this.vp8.begin(payloadOf(first), traits, followsGap);
    for (const payload of frame.sets) {
      this.sendNew(this.rewrite(first, frame, payload, false));
      this.shift(this.steps + 1);
    }
  }

  send(packet: RtpPacket, frame: ChosenFrame): void {
    this.sendNew(this.translate(packet, frame));
  }

  /** A packet that the source reordered or resent. False if its place is gone, or not yet settled. */
  sendLate(packet: RtpPacket, source: Source): boolean {
    const { frame } = this;
    if (source !== frame?.source || !this.isInReach(packet.sequence + this.steps)) return false;
    this.emit(this.translate(packet, frame));
    return true;
  }

  /** The source's own numbers for these of ours, where they are still known. */
  trace(sequences: readonly number[]): { source: Source | undefined; sequences: number[] } {
    const known = sequences.filter((sequence) => this.isInReach(sequence));
    return {
      source: this.frame?.source,
      sequences: known.map((sequence) => (sequence - this.steps) & 0xffff),
    };
  }

  private isInReach(sequence: number): boolean {
    const behind = sequenceDelta(this.highest ?? 0, sequence);
    const isUntouched = this.steps === 0 && this.payloadType === undefined && !this.hasSkipped;
    return behind >= 0 && (isUntouched || behind < this.reach);
  }

  private shift(steps: number): void {
    this.steps = steps & 0xffff;
    this.reach = 0;
  }

  private sendNew(packet: RtpPacket): void {
    const step = sequenceDelta(packet.sequence, this.highest ?? packet.sequence - 1);
    this.reach = Math.min(MAX_REACH, this.reach + Math.max(0, step));
    this.highest = packet.sequence;
    this.emit(packet);
  }

  private translate(packet: RtpPacket, frame: ChosenFrame): RtpPacket {
    if (this.isBrokenLink && packet.timestamp === frame.timestamp)
      return this.rewrite(packet, frame, asBrokenLink(payloadOf(packet)));
    if (this.vp8.changesPayloads) return this.rewrite(packet, frame, this.vp8.renumber(payloadOf(packet)));
    return this.steps === 0 && this.payloadType === undefined ? packet : this.rewrite(packet, frame);
  }

  private rewrite(
    packet: RtpPacket,
    { ticks }: ChosenFrame,
    payload?: Uint8Array,
    marker?: boolean,
  ): RtpPacket {
    const { stream, payloadType } = this;
    const [sequence, timestamp] = [(packet.sequence + this.steps) & 0xffff, (packet.timestamp + ticks) >>> 0];
    // Where only the stream differs, the bytes are shared with every other far end.
    const isSame =
      !payload &&
      this.steps === 0 &&
      ticks === 0 &&
      packet.ssrc === stream.ssrc &&
      packet.payloadType === payloadType;
    const changed = isSame
      ? packet
      : rewriteRtp(packet, { stream, sequence, timestamp, payloadType, payload, marker });
    if (payloadType === undefined) return changed;
    return asRtp(changed, changed, stream, ONE_RUN[packet.numbering?.kind ?? 'new'] ?? ONE_RUN.new);
  }
}
