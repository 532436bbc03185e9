// One video stream on its way to one far end: its frames are queued, thinned and numbered anew.
import type { ElementContext } from '../../../core/context.js';
import { Alarm } from '../../../media/alarm.js';
import type { RtpPacket } from '../../../media/packets.js';
import type { StreamStatus } from '../../../media/stream.js';
import { Trait } from '../../codecs/traits.js';
import { Follower } from '../follower.js';
import { type Frame, Framer } from '../framer.js';
import { Thinner, type ThinnerOutput } from '../thinner.js';
import type { Budget } from './budget.js';
import type { FrameCounts } from './frame-counts.js';
import type { Source, SourceSink } from './source.js';
import type { ChosenFrame, Splicer } from './splicer.js';

const NO_SETS: readonly Uint8Array[] = [];
/** An encoder that makes keyframes less often than this is asked for one. Those that it makes anyway cost less. */
const ASK_AFTER_MS = 4000;
/** Thinning is over when no frame has been left out for this long. */
const CALM_MS = 4000;
/** Frames from a cache are sent this many times faster than they came. */
const CATCH_UP = 3;
const [TELL_CHANGE_MS, TELL_AGAIN_MS] = [500, 2000];

/** What the pictures of one far end share. */
export interface Leg {
  readonly context: ElementContext;
  readonly budget: Budget;
  /** The part of the video's rate that goes to a source with this rate. */
  shareOf(bitsPerSecond: number, nowMs: number): number;
  send(packet: RtpPacket): void;
  askForKeyframe(source: Source, nowMs: number): void;
  probe(bitsPerSecond: number): void;
  tell(ssrc: number, counts: FrameCounts): void;
}

export class Picture implements SourceSink {
  readonly thinner: Thinner<RtpPacket, ChosenFrame>;
  /** The source whose frames now enter, and what is added to their timestamps. */
  source: Source | undefined = undefined;
  ticks = 0;
  readonly follower = new Follower();
  /** When its last keyframe entered. */
  keyAtMs = -Infinity;
  /** As the far end last told them. */
  viewed: FrameCounts = {};
  private catchUpBitsPerSecond = Infinity;
  private isReplaying = false;
  private told: { readonly atMs: number; readonly counts: FrameCounts } | undefined = undefined;
  private readonly alarm: Alarm;
  private framesThinned = 0;
  private thinnedAtMs: number | undefined = undefined;

  constructor(
    readonly splicer: Splicer,
    private readonly leg: Leg,
  ) {
    const { clock } = leg.context;
    const output: ThinnerOutput<RtpPacket, ChosenFrame> = {
      begin: (frame, followsBreak) => splicer.begin(frame, followsBreak),
      send: (packet, frame) => splicer.send(packet, frame),
      thin: (frame) => this.thin(frame),
    };
    this.thinner = new Thinner(output);
    this.alarm = new Alarm(clock, () => this.release(clock.now()));
  }

  begin(source: Source, frame: Frame<RtpPacket>): void {
    const { traits, timestamp, packets } = frame;
    const { rates } = source;
    const nowMs = this.leg.context.clock.now();
    if (traits & Trait.key) this.keyAtMs = nowMs;
    const sets = traits & Trait.key ? (source.sets?.missingFrom(traits) ?? NO_SETS) : NO_SETS;
    this.source = source;
    for (const packet of packets) this.count(packet, nowMs);
    this.setRate(nowMs);
    this.thinner.begin({
      traits,
      timestamp,
      arrivalMs: nowMs,
      rates,
      packets,
      source,
      ticks: this.ticks,
      sets,
    });
    this.release(nowMs);
    if (this.thinnedAtMs !== undefined) this.watchThinning(source, this.thinnedAtMs, nowMs);
    this.tell(nowMs);
  }

  extend(_: Source, packet: RtpPacket): void {
    const nowMs = this.leg.context.clock.now();
    this.count(packet, nowMs);
    this.thinner.extend(packet);
    this.release(nowMs);
  }

  /** Sends these packets of its source, which begin with a keyframe, as fast as is safe. */
  replay(source: Source, packets: readonly RtpPacket[]): void {
    const nowMs = this.leg.context.clock.now();
    const bits = packets.reduce((total, { data }) => total + 8 * data.length, 0);
    const framer = new Framer<RtpPacket>(source.codec, undefined, {
      begin: (frame) => this.begin(source, frame),
      extend: (packet) => this.extend(source, packet),
    });
    this.catchUpBitsPerSecond = (CATCH_UP * bits * 1000) / Math.max(1, nowMs - packets[0].timeMs);
    this.isReplaying = true;
    this.splicer.skip();
    for (const packet of packets) framer.push(packet, nowMs);
    this.isReplaying = false;
  }

  /** The path's state has changed. */
  update(nowMs: number): void {
    this.setRate(nowMs);
    this.release(nowMs);
  }

  /** Its part of a rate that all the video shares. */
  partOf(videoBitsPerSecond: number, nowMs: number): number {
    if (videoBitsPerSecond === Infinity || !this.source) return videoBitsPerSecond;
    return videoBitsPerSecond * this.leg.shareOf(this.source.rates.bitsPerSecond(nowMs), nowMs);
  }

  /** Sends what is left, at once. */
  close(nowMs: number): void {
    this.thinner.setRate(Infinity, -Infinity, nowMs);
    this.release(nowMs);
  }

  status(): StreamStatus {
    return { stream: this.splicer.stream.id, ...this.viewed, ...this.counts() };
  }

  private counts(): FrameCounts {
    return { framesThinned: this.framesThinned, rendition: this.source?.stream.rendition };
  }

  private tell(nowMs: number): void {
    const { atMs, counts: told } = (this.told ??= { atMs: nowMs, counts: {} });
    if (nowMs - atMs < TELL_CHANGE_MS || this.leg.budget.path.state === 'dead') return;
    const counts = this.counts();
    const isNews = counts.framesThinned !== told.framesThinned || counts.rendition !== told.rendition;
    if (!isNews && nowMs - atMs < TELL_AGAIN_MS) return;
    this.told = { atMs: nowMs, counts };
    this.leg.tell(this.splicer.stream.ssrc, counts);
  }

  private count({ data }: RtpPacket, nowMs: number): void {
    this.leg.budget.video.add(data.length, nowMs);
    this.follower.add(data.length, nowMs);
  }

  private setRate(nowMs: number): void {
    const { path, allowedMs } = this.leg.budget;
    // A stream that has shown no keyframe may not be what it was said to be, and could never resume.
    const canThin =
      this.source !== undefined && this.source.rates.keyAtMs > -Infinity && !this.follower.follows;
    const bitsPerSecond = canThin
      ? this.partOf(this.leg.budget.videoLimitBitsPerSecond(nowMs), nowMs)
      : Infinity;
    if (!this.isReplaying && this.thinner.queuedPackets === 0) this.catchUpBitsPerSecond = Infinity;
    this.thinner.allowedMs = bitsPerSecond < Infinity ? allowedMs : Infinity;
    this.thinner.setRate(
      Math.min(bitsPerSecond, this.catchUpBitsPerSecond),
      (canThin ? path.holdUntilMs : undefined) ?? -Infinity,
      nowMs,
    );
  }

  private release(nowMs: number): void {
    this.alarm.set(this.thinner.release(nowMs));
  }

  private thin({ traits, source }: ChosenFrame): void {
    const { context } = this.leg;
    const { id: stream, ssrc } = this.splicer.stream;
    this.splicer.skip();
    if (traits & Trait.picture) this.framesThinned++;
    if (this.thinnedAtMs === undefined) {
      const kbits = Math.round(source.rates.bitsPerSecond(context.clock.now()) / 1000);
      const message = `The path cannot carry the ${kbits} kbit/s of stream ${stream}, so frames are being left out`;
      context.emit('thinning.started', { stream, ssrc, message });
    }
    this.thinnedAtMs = context.clock.now();
  }

  private watchThinning(source: Source, thinnedAtMs: number, nowMs: number): void {
    const { thinner, leg } = this;
    const { id: stream, ssrc } = this.splicer.stream;
    const groupMs = source.rates.groupMs(nowMs);
    if (thinner.needsKeyframe && groupMs > ASK_AFTER_MS && thinner.queuedPackets === 0)
      leg.askForKeyframe(source, nowMs);
    if (nowMs - thinnedAtMs < CALM_MS) return;
    this.thinnedAtMs = undefined;
    leg.context.emit('thinning.ended', { stream, ssrc, message: `Stream ${stream} is sent whole again` });
  }
}
