// Sorts the streams for one far end: video that can be read goes through a picture, and the rest passes as it is.
import type { ElementContext } from '../../../core/context.js';
import type { PathState, RateTarget } from '../../../media/control.js';
import type { RtpPacket } from '../../../media/packets.js';
import { PerStream } from '../../../media/per-stream.js';
import { SmallSet } from '../../../media/small-set.js';
import type { RtpStream, StreamStatus } from '../../../media/stream.js';
import type { Codec } from '../../../wire/codec.js';
import { videoCodecOf } from '../../codecs/codec.js';
import { Budget } from './budget.js';
import type { FrameCounts } from './frame-counts.js';
import { cachedGroupOf } from './keyframe-cache.js';
import { type Leg, Picture } from './picture.js';
import { Source } from './source.js';
import { Splicer } from './splicer.js';
import { Switcher } from './switcher.js';

const ASK_GAP_MS = 2000;
/** The first feedback may have been lost, so a far end counts as late only by this much. */
const JOINED_LATE_MS = 500;
const HOW_TO_NAME =
  'If it is H.264, H.265 or VP8, add ?codec=h264, h265 or vp8 to its address, or give its SDP file';

export interface Route {
  /** What the stream was said to be when this route was made. */
  codec: Codec | undefined;
  source: Source | undefined;
  /** Unset for a rendition, which shares the switcher's. */
  picture: Picture | undefined;
  /** The packet that may prove to be the first after a restart. */
  stray?: RtpPacket;
  /** A fallback of another codec than the main source. */
  isForeign?: boolean;
}

export interface SelectorOutputs {
  media(packet: RtpPacket): void;
  keyframeRequest(source: Source): void;
  probe(bitsPerSecond: number): void;
  counts(ssrc: number, counts: FrameCounts): void;
}

export class Selector implements Leg {
  readonly budget: Budget;
  readonly switcher = new Switcher(this);
  readonly routes = new PerStream<Route>(
    () => ({ codec: undefined, source: undefined, picture: undefined }),
    (route) => this.close(route, false),
  );
  private firstSentMs = Infinity;
  private joinedAtMs = -Infinity;
  private readonly plain = new SmallSet<Picture>();

  constructor(
    readonly context: ElementContext,
    latencyMs: number,
    private readonly outputs: SelectorOutputs,
  ) {
    this.budget = new Budget(latencyMs);
  }

  get pictures(): Picture[] {
    return this.switcher.picture ? [this.switcher.picture, ...this.plain] : [...this.plain];
  }

  push(packet: RtpPacket): void {
    const { stream, numbering } = packet;
    const nowMs = this.context.clock.now();
    const route = this.routes.of(stream);
    const isRestart = route.source !== undefined && !route.picture && numbering?.run !== route.source.run;
    if ((route.codec !== stream.codec || isRestart) && !stream.ended)
      this.open(route, packet, isRestart, nowMs);
    const { source } = route;
    if (!source) return this.pass(packet, nowMs);
    if (source.wantsReplay) this.replay(route, source, packet);
    if (numbering === undefined || numbering.kind === 'new') return source.framer.push(packet, nowMs);
    if (numbering.kind === 'restarted') {
      // A stray packet must not move a stream of ours, and the next one will tell whether it was one.
      if (route.picture) source.framer.push(packet, nowMs);
      else route.stray = packet;
      return;
    }
    const picture = route.picture ?? this.switcher.picture;
    if (!picture?.splicer.sendLate(packet, source) && picture?.source === source) this.context.drop('late');
  }

  setPath(path: PathState): void {
    const nowMs = this.context.clock.now();
    if (path.holdUntilMs !== this.budget.path.holdUntilMs) this.switcher.onFull(nowMs);
    this.budget.path = path;
    for (const picture of this.pictures) picture.update(nowMs);
    if (path.joinedAtMs === undefined || path.joinedAtMs <= this.joinedAtMs || path.state === 'dead') return;
    this.joinedAtMs = path.joinedAtMs;
    if (path.joinedAtMs - this.firstSentMs < JOINED_LATE_MS) return;
    for (const { source, keyAtMs } of this.pictures)
      if (source && keyAtMs < path.joinedAtMs) source.wantsReplay = true;
  }

  /** A picture makes way for its repair. Ballast only fills the gaps that it leaves. */
  onSent({ stream: { protects }, data, timeMs }: RtpPacket): void {
    this.firstSentMs = Math.min(this.firstSentMs, timeMs);
    if (!protects || !this.budget.isLimited) return;
    const { picture, choice } = this.switcher;
    const repaired =
      protects === picture?.splicer.stream && !choice.isProbing
        ? picture
        : this.routes.peek(protects)?.picture;
    repaired?.thinner.charge(data.length, this.context.clock.now());
  }

  /** Renditions are for encoders that cannot follow, so only a picture of one source is watched. */
  setTarget({ stream, bitsPerSecond }: RateTarget): void {
    this.routes.peek(stream)?.picture?.follower.setTarget(bitsPerSecond, this.context.clock.now());
  }

  shareOf(bitsPerSecond: number, nowMs: number): number {
    const count = this.plain.size + (this.switcher.picture ? 1 : 0);
    return count <= 1 ? 1 : Math.min(1, bitsPerSecond / this.budget.video.bitsPerSecondAt(nowMs) || 1);
  }

  send(packet: RtpPacket): void {
    this.outputs.media(packet);
  }

  askForKeyframe(source: Source, nowMs: number): void {
    if (nowMs - source.askedAtMs < ASK_GAP_MS) return;
    source.askedAtMs = nowMs;
    this.outputs.keyframeRequest(source);
  }

  probe(bitsPerSecond: number): void {
    this.outputs.probe(bitsPerSecond);
  }

  tell(ssrc: number, counts: FrameCounts): void {
    this.outputs.counts(ssrc, counts);
  }

  /** The picture that is sent under this SSRC. */
  pictureOf(ssrc: number): Picture | undefined {
    const { picture } = this.switcher;
    return picture?.splicer.stream.ssrc === ssrc ? picture : this.routes.sentBy(undefined, ssrc)?.picture;
  }

  flush(): void {
    for (const { source } of this.routes.values()) source?.framer.flush(this.context.clock.now());
  }

  *statuses(): Iterable<StreamStatus> {
    for (const picture of this.pictures) yield picture.status();
  }

  private replay(route: Route, source: Source, next: RtpPacket): void {
    source.wantsReplay = false;
    const group = cachedGroupOf(this.context, source.stream);
    for (const unit of group?.sets?.missingFrom(0) ?? []) source.sets?.learn(unit);
    const packets = group?.before(next) ?? [];
    if (packets.length === 0) return;
    source.recall(packets);
    (route.picture ?? this.switcher.startWith(source, packets[0]))?.replay(source, packets);
  }

  private pass(packet: RtpPacket, nowMs: number): void {
    const { stream } = packet;
    if (stream.rendition) {
      // The sound comes from the main source alone.
      if (stream.media === 'video' && !this.routes.of(stream).isForeign)
        this.warnOfCodec(stream, 'cannot serve as a fallback');
      return;
    }
    if (stream.rendition === 0 && stream.media === 'video')
      this.warnOfCodec(stream, 'cannot give way to a fallback');
    else if (this.budget.path.state === 'full' && stream.media === 'video')
      this.warnOfCodec(stream, 'cannot be thinned, though the path is full');
    this.budget.others.add(packet.data.length, nowMs);
    this.outputs.media(packet);
  }

  private warnOfCodec({ id, codec }: RtpStream, consequence: string): void {
    const cause = codec ? `Frames of ${codec.name} are not read` : 'Its codec is not known';
    this.context.warn('unknown-codec', `Stream ${id} ${consequence}. ${cause}. ${HOW_TO_NAME}`);
  }

  private open(route: Route, packet: RtpPacket, isRestart: boolean, nowMs: number): void {
    const { stream } = packet;
    const { switcher } = this;
    const { stray } = route;
    this.close(route, isRestart);
    route.codec = stream.codec;
    const codec =
      (stream.role ?? 'media') === 'media' && videoCodecOf(stream.codec?.name, stream.codec?.parameters);
    if (!codec) return;
    if (stream.rendition === undefined) {
      route.picture = new Picture(new Splicer(stream, undefined, this.outputs.media), this);
      route.source = new Source(stream, codec, packet, nowMs, route.picture);
      return void this.plain.add(route.picture);
    }
    const other = switcher.choice.renditions.find((each) => each.codec !== codec);
    route.isForeign = other !== undefined && stream.rendition > 0;
    if (other) {
      const message = `A fallback must have the codec of the main source, but one is ${other.codec} and one ${codec}`;
      this.context.warn('mixed-codecs', message);
      if (route.isForeign) return;
      for (const each of this.routes.values())
        if (each.source && !each.picture && each.source.codec !== codec)
          this.close(Object.assign(each, { isForeign: true }), false);
    }
    route.source = new Source(stream, codec, packet, nowMs, switcher);
    switcher.choice.add(route.source);
    if (isRestart && stray) route.source.framer.push(stray, nowMs);
  }

  private close(route: Route, isRestart: boolean): void {
    const { source, picture } = route;
    const nowMs = this.context.clock.now();
    route.source = route.picture = route.stray = undefined;
    if (!source) return;
    source.framer.flush(nowMs);
    if (!picture) return this.switcher.remove(source, isRestart, nowMs);
    picture.close(nowMs);
    this.plain.delete(picture);
  }
}
