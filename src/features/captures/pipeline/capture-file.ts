// A capture as a series of datagrams, with an account of all that is not one.
import type { ElementContext } from '../../../core/context.js';
import { InputError } from '../../../core/errors.js';
import { type Datagram, makeDatagram } from '../../../media/packets.js';
import { CorruptCapture, type Frame } from '../formats/frame.js';
import { describeLinkType } from '../formats/link-layer.js';
import { CaptureReader, NotACapture } from '../formats/reader.js';
import { type SkipReason, UdpDecoder } from '../formats/udp.js';
import { Timeline } from '../tallies/timeline.js';
import type { ByteSource } from './file-bytes.js';

const LINK_TYPES_READ = 'Ethernet, Linux cooked, BSD loopback and raw IP are read';

export type CaptureSummary = {
  readonly format: string;
  readonly frames: number;
  readonly datagrams: number;
  /** Datagrams of which the snap length kept only the start. */
  readonly cutDatagrams: number;
  /** The most bytes that were kept of a frame that was cut short. */
  readonly snapLength: number | null;
  /** Frames with no time of their own. */
  readonly untimedFrames: number;
  /** Packets that the capturing tool says it missed. */
  readonly droppedByCapture: number;
  /** The first frame's time, in ISO 8601. */
  readonly start: string | null;
  readonly durationMs: number;
  readonly clockSteps: number;
};

export class CaptureFile {
  /** Nothing is left to read. */
  isEnded = false;
  private readonly reader = new CaptureReader();
  private readonly decoder = new UdpDecoder((reason, count) => this.skip(reason, count));
  private readonly timeline: Timeline;
  private readonly chunks: AsyncIterator<Uint8Array>;
  private hasAllBytes = false;
  /** Why the bytes ended early. */
  private damage: CorruptCapture | undefined = undefined;
  private linkType = 0;
  private frames = 0;
  private unsupportedFrames = 0;
  private untimedFrames = 0;
  private datagrams = 0;
  private cutDatagrams = 0;
  private snapLength = 0;

  constructor(
    private readonly bytes: ByteSource,
    private readonly context: Pick<ElementContext, 'drop' | 'warn'>,
    maxGapMs: number,
  ) {
    this.chunks = bytes.chunks();
    this.timeline = new Timeline(maxGapMs);
  }

  get summary(): CaptureSummary {
    const { frames, datagrams, cutDatagrams, untimedFrames, timeline, reader } = this;
    const { origin } = timeline;
    return {
      format: reader.format?.name ?? 'unknown',
      ...{ frames, datagrams, cutDatagrams, untimedFrames },
      snapLength: this.snapLength || null,
      droppedByCapture: reader.format?.droppedPackets ?? 0,
      start: origin ? new Date(origin.seconds * 1000 + origin.nanoseconds / 1e6).toJSON() : null,
      durationMs: timeline.latestMs,
      clockSteps: timeline.steps,
    };
  }

  /** Gives nothing at the end, or if `fill` must be called first. Its time is from the first frame, plus `startMs`. */
  next(startMs: number): Datagram | undefined {
    for (let frame = this.nextFrame(); frame; frame = this.nextFrame()) {
      this.frames++;
      this.linkType = frame.linkType;
      if (frame.wireEnd > frame.end) this.snapLength = Math.max(this.snapLength, frame.end - frame.start);
      if (frame.seconds === undefined) this.untimedFrames++;
      const udp = this.decoder.decode(frame, startMs + this.timeline.place(frame.seconds, frame.nanoseconds));
      if (!udp) continue;
      this.datagrams++;
      if (udp.wireBytes !== undefined) this.cutDatagrams++;
      return makeDatagram(udp.data, udp.timeMs, udp.ecn, udp.from, udp.to, udp.wireBytes);
    }
    return undefined;
  }

  async fill(): Promise<void> {
    try {
      const chunk = await this.chunks.next();
      if (!chunk.done) return this.reader.push(chunk.value);
    } catch (error) {
      if (!(error instanceof CorruptCapture)) throw error;
      this.damage = error;
    }
    this.hasAllBytes = true;
    this.reader.end();
  }

  private nextFrame(): Frame | undefined {
    if (this.isEnded) return undefined;
    try {
      const frame = this.reader.next();
      if (frame || !this.hasAllBytes) return frame;
    } catch (error) {
      if (error instanceof NotACapture) {
        const why = (this.damage ?? error).message;
        throw new InputError(`${this.bytes.name} is not a pcap or pcapng capture: ${why}`);
      }
      if (!(error instanceof CorruptCapture)) throw error;
      this.damage = new CorruptCapture(`at byte ${this.reader.position}, ${error.message}`);
    }
    return void this.end();
  }

  private end(): void {
    const { name } = this.bytes;
    const kept = `The ${this.frames} frames before that were read`;
    this.isEnded = true;
    this.decoder.end();
    if (this.frames > 0 && this.unsupportedFrames === this.frames) {
      throw new InputError(
        `${name} has link type ${describeLinkType(this.linkType)}; only ${LINK_TYPES_READ}`,
      );
    }
    if (this.damage)
      this.context.warn(
        'damaged-capture',
        `${name} cannot be read to its end: ${this.damage.message}. ${kept}`,
      );
    else if (this.reader.isCutShort)
      this.context.warn(
        'truncated-capture',
        `${name} is truncated: it ends in the middle of a packet. ${kept}`,
      );
  }

  private skip(reason: SkipReason, count: number): void {
    this.context.drop(reason, count);
    if (reason !== 'unsupported-link-type' || this.unsupportedFrames++ > 0) return;
    this.context.warn(
      reason,
      `Frames of link type ${describeLinkType(this.linkType)} are skipped; only ${LINK_TYPES_READ}`,
    );
  }
}
