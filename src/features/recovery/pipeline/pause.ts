// One far end's pauses: it joins the watch on the path with the gate, and tells everyone concerned.
import type { ElementContext } from '../../../core/context.js';
import type { FeedbackReport, PathState } from '../../../media/control.js';
import type { RtcpDatagram, RtpPacket } from '../../../media/packets.js';
import { PerStream } from '../../../media/per-stream.js';
import type { RtpStream } from '../../../media/stream.js';
import { BurstRate } from '../burst-rate.js';
import { CatchUp } from '../catch-up.js';
import { PathWatch } from '../path-watch.js';
import { Probes } from '../probes.js';
import { fromKeyframe } from './from-keyframe.js';
import { Holder, type HolderOutputs } from './holder.js';
import { showsStall } from './stall.js';

const WHY = 'the far end has stopped confirming that packets arrive';
const NEVER_SPOKE =
  'the far end has never answered. It goes on when it does. If the far end is running, it may have another SRTP ' +
  'key, or send no RTCP, as ffmpeg does not: then put `rtpipe receive` before it';
/** A packet that has waited so long, with none handled meanwhile, shows that our own process stood still. */
const STALL_MS = 100;
/** After that, the feedback that came meanwhile is read within this time. */
const READ_MS = 20;

/** A stream counts as stopped once its packets are overdue. Until then a pause is no news. */
export class Pause extends Holder<Probes> {
  /** Video is paced before it comes here. */
  isLimited = false;
  readonly watch = new PathWatch();
  /** The highest sequence number in each stream's last report block. */
  private readonly streams = new PerStream<{ reported: number | undefined }>(() => ({ reported: undefined }));
  private readonly bottleneck = new BurstRate();
  private pushedMs = -Infinity;
  private wokeMs = -Infinity;
  /** Where repair's knocks are answered and the media is not, they do not end the next pause. */
  private heedsKnocks = true;
  private isMediaHeard = false;

  constructor(
    context: ElementContext,
    outputs: HolderOutputs,
    private readonly tell: (state: PathState) => void,
  ) {
    super(context, outputs);
  }

  protected get stoppedReason(): string {
    return `Paused: ${this.watch.hasSpoken ? `${WHY}. It goes on when they do` : NEVER_SPOKE}`;
  }

  push(packet: RtpPacket): void {
    const nowMs = this.context.clock.now();
    this.streams.of(packet.stream);
    if (nowMs - this.pushedMs > STALL_MS && nowMs - packet.timeMs > STALL_MS) this.stoodStill(packet, nowMs);
    this.pushedMs = nowMs;
    if (nowMs - this.wokeMs >= READ_MS && this.watch.check(nowMs, this.gate.latencyMs)) {
      [this.heedsKnocks, this.isMediaHeard] = [this.isMediaHeard, false];
      this.gate.pause(new Probes(nowMs, this.watch.hasSpoken));
      this.tell({ state: 'dead', capacityBitsPerSecond: undefined });
    }
    this.admit(packet, nowMs);
    if (nowMs >= this.gate.overdueMs) this.announce(packet.stream);
  }

  sent({ stream, timeMs }: RtpPacket): void {
    this.watch.sent(timeMs);
    if (this.gate.probes && stream.protects && this.heedsKnocks) this.gate.probes.knocked(timeMs);
  }

  readFeedback(report: FeedbackReport): void {
    const { results, timeMs, rttMs } = report;
    const { probes } = this.gate;
    if (!results.some(({ received }) => received)) return;
    if (!report.stream.protects) this.isMediaHeard = true;
    else if (probes && !this.heedsKnocks) return;
    this.bottleneck.add(results);
    const wasStall = probes !== undefined && showsStall(report, probes.sinceMs, this.watch.rttMs);
    this.watch.heardFeedback(timeMs, rttMs);
    this.gate.rttMs = this.watch.rttMs;
    this.resumeIfAlive(wasStall);
  }

  readRtcp({ packets, from, timeMs }: RtcpDatagram): void {
    this.watch.hasSpoken = true;
    this.gate.probes?.heardRtcp(timeMs);
    let showsProgress = false;
    for (const packet of packets) {
      if (packet.type !== 'rr' && packet.type !== 'sr') continue;
      for (const { ssrc, highestSequence } of packet.reports) {
        const stream = this.streams.sentTo(from, ssrc);
        if (stream === undefined || stream.reported === highestSequence) continue;
        stream.reported = highestSequence;
        showsProgress = true;
      }
    }
    if (!showsProgress) return;
    this.watch.heardReport(timeMs);
    this.resumeIfAlive(false);
  }

  protected drop({ stream }: RtpPacket): void {
    this.context.drop('paused');
    if (this.gate.probes) this.announce(stream);
  }

  /** What the kernel kept meanwhile comes all at once, and would overflow a bottleneck's buffer. */
  private stoodStill({ timeMs }: RtpPacket, nowMs: number): void {
    const { bitsPerSecond = Infinity } = this.bottleneck;
    this.wokeMs = nowMs;
    if (bitsPerSecond < Infinity && !this.isLimited)
      this.gate.catchUp = CatchUp.through(bitsPerSecond, nowMs, timeMs);
  }

  private resumeIfAlive(wasStall: boolean): void {
    const { gate, stopped, context } = this;
    if (gate.probes === undefined || this.watch.isDead) return;
    const nowMs = context.clock.now();
    const pausedMs = Math.round(nowMs - gate.probes.sinceMs);
    const isWhole = wasStall && gate.isPatient;
    if (!isWhole) gate.dropOverdue(nowMs);
    const decodable = fromKeyframe(gate.packets);
    const keptFromMs = gate.resume(
      nowMs,
      (packet) => isWhole || !stopped.has(packet.stream) || decodable.has(packet),
    );
    gate.catchUp = CatchUp.through(isWhole ? this.bottleneck.bitsPerSecond : undefined, nowMs, keptFromMs);
    this.tell({ state: 'open', capacityBitsPerSecond: undefined, joinedAtMs: keptFromMs });
    const message = `The path is back, and the media goes on after a pause of ${(pausedMs / 1000).toFixed(1)} s`;
    if (stopped.size > 0) context.emit('path.resumed', { pausedMs, message });
    this.goOn(isWhole);
  }

  private announce(stream: RtpStream): void {
    if (this.stopped.size === 0) {
      const why = this.watch.hasSpoken
        ? `${WHY}. A few packets probe the path, and it goes on when they get through`
        : NEVER_SPOKE;
      this.context.emit('path.paused', { message: `The media is paused, since ${why}` });
    }
    this.stop(stream, 'no-feedback', '');
  }
}
