// Several renditions of one picture, sent as one stream. It changes between them at keyframes.
import type { RateTarget } from '../../../media/control.js';
import type { RtpPacket } from '../../../media/packets.js';
import { makeStream, type OwnedStream } from '../../../media/streams/standalone-stream.js';
import { Trait } from '../../codecs/traits.js';
import type { Frame } from '../framer.js';
import { RenditionChoice, type Room } from '../rendition-choice.js';
import { Timeline } from '../timeline.js';
import { type Leg, Picture } from './picture.js';
import type { Source, SourceSink } from './source.js';
import { Splicer } from './splicer.js';

/** The main rendition gets this long to show itself before the stream begins with another. */
const MAIN_AWAITED_MS = 1000;
/** Until a stream's clock has been measured, audio can pass for video. Parameter sets prove it sooner. */
const PROVEN_AFTER_MS = 3000;
const STRAINED_SHARE = 0.2;
const STRAINED_AFTER_CUT_MS = 2000;

export class Switcher implements SourceSink {
  readonly choice = new RenditionChoice<Source>();
  readonly timeline = new Timeline<Source>();
  picture: Picture | undefined = undefined;
  private stream: OwnedStream | undefined = undefined;
  private ceilingBitsPerSecond = Infinity;

  constructor(private readonly leg: Leg) {}

  begin(source: Source, frame: Frame<RtpPacket>): void {
    const { choice } = this;
    const nowMs = frame.arrivalMs;
    if (source !== choice.current && source === choice.wanted(this.room(nowMs), nowMs))
      this.offer(source, frame);
    if (source !== choice.current || !this.picture) return;
    this.timeline.note((frame.timestamp + this.picture.ticks) >>> 0);
    this.picture.begin(source, frame);
    if (this.leg.budget.isLimited) this.probe(nowMs);
  }

  extend(source: Source, packet: RtpPacket): void {
    if (source === this.choice.current) this.picture?.extend(source, packet);
  }

  /** Gives the picture to replay a cached group of this source into, if it is the one to be sent. */
  startWith(source: Source, first: RtpPacket): Picture | undefined {
    if (this.choice.current) return source === this.choice.current ? this.picture : undefined;
    this.take(source, first.timestamp, source.sinceMs);
    return this.picture;
  }

  setCeiling({ stream, bitsPerSecond }: RateTarget): void {
    if (stream === this.stream) this.ceilingBitsPerSecond = bitsPerSecond;
  }

  onFull(nowMs: number): void {
    this.choice.onFull(nowMs);
    if (this.picture) this.leg.probe(0);
  }

  /** With `isRestart`, another source is about to take its place. */
  remove(source: Source, isRestart: boolean, nowMs: number): void {
    source.hasLeft = true;
    this.choice.remove(source);
    this.timeline.leave(source);
    if (isRestart || this.choice.renditions.length > 0) return;
    this.picture?.close(nowMs);
    this.stream?.end();
    this.picture = this.stream = this.choice.current = undefined;
    this.ceilingBitsPerSecond = Infinity;
  }

  private offer(source: Source, { traits, timestamp, arrivalMs: nowMs }: Frame<RtpPacket>): void {
    const former = this.choice.current;
    if (!former && source.rank > 0 && nowMs - source.sinceMs < MAIN_AWAITED_MS) return;
    if (!(traits & Trait.key)) {
      // A better picture can wait for a keyframe that comes anyway, unless none does.
      const isUrgent = !former?.isAlive(nowMs) || source.rank > former.rank;
      if (isUrgent || source.rates.groupMs(nowMs) > PROVEN_AFTER_MS) this.leg.askForKeyframe(source, nowMs);
      return;
    }
    if (source.sets?.isComplete === false && nowMs - source.sinceMs < PROVEN_AFTER_MS) return;
    this.take(source, timestamp, nowMs);
  }

  private take(source: Source, timestamp: number, nowMs: number): void {
    const { choice, timeline } = this;
    const former = choice.current;
    const picture = (this.picture ??= this.open());
    picture.ticks = timeline.join(source, timestamp, timeline.leader?.isAlive(nowMs) ?? false);
    choice.changeTo(source, nowMs);
    if (source.rank !== (former?.rank ?? 0)) this.announce(source, former, nowMs);
  }

  /** The stream looks like the best rendition that is known, since that is what the player was told of. */
  private open(): Picture {
    const [{ stream: best, payloadType }] = this.choice.renditions;
    this.stream = makeStream({ id: best.id, ssrc: best.ssrc, path: best.path });
    this.stream.origin = best;
    return new Picture(new Splicer(this.stream, payloadType, (packet) => this.leg.send(packet)), this.leg);
  }

  private announce({ rank: rendition }: Source, former: Source | undefined, nowMs: number): void {
    const { id: stream, ssrc } = this.stream as OwnedStream;
    const reason = !former?.isAlive(nowMs) ? 'silent' : rendition > former.rank ? 'narrow' : 'room';
    const why = {
      silent: 'the one before it is silent',
      narrow: 'the path is too narrow for more',
      room: 'there is room for it',
    }[reason];
    const name = rendition === 0 ? 'the main rendition' : `fallback ${rendition}`;
    const message = `Stream ${stream} now carries ${name}: ${why}`;
    this.leg.context.emit('rendition.changed', { stream, ssrc, rendition, reason, message });
  }

  private probe(nowMs: number): void {
    const { budget } = this.leg;
    const wanted = this.choice.probeBitsPerSecond(this.room(nowMs), nowMs);
    if (wanted > 0)
      this.leg.probe(
        Math.min(budget.pathBitsPerSecondFor(wanted, nowMs), budget.path.limitBitsPerSecond ?? 0),
      );
  }

  private room(nowMs: number): Room {
    const { picture } = this;
    const { budget } = this.leg;
    return {
      bitsPerSecond: picture?.partOf(budget.videoCapacityBitsPerSecond(nowMs), nowMs) ?? Infinity,
      ceilingBitsPerSecond: this.ceilingBitsPerSecond,
      isStrained:
        picture !== undefined &&
        (picture.thinner.backlogMs(nowMs) > STRAINED_SHARE * budget.latencyMs ||
          nowMs - picture.thinner.cutAtMs < STRAINED_AFTER_CUT_MS),
    };
  }
}
