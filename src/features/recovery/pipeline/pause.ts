// One far end's pauses: it joins the watch on the path with the gate, and tells everyone concerned.
import type { ElementContext } from '../../../core/context.js';
import { Alarm } from '../../../media/alarm.js';
import type { FeedbackReport, PathState } from '../../../media/control.js';
import { freshSsrc } from '../../../media/fresh-ssrc.js';
import { makeRtcp, type RtcpDatagram, type RtpPacket, sizeOf } from '../../../media/packets.js';
import { PerStream } from '../../../media/per-stream.js';
import { MAX_NOTICE_STREAMS, NOTICE_INTERVAL_MS, stopNotice } from '../../../media/stop-notice.js';
import type { RtpStream, StreamStatus } from '../../../media/stream.js';
import { Gate } from '../gate.js';
import { PathWatch } from '../path-watch.js';
import { Probes } from '../probes.js';
import { fromKeyframe } from './from-keyframe.js';
import { showsStall } from './stall.js';

const WHY = 'the far end has stopped confirming that packets arrive';

export interface PauseOutputs {
  media(packet: RtpPacket): void;
  state(state: PathState): void;
  request(datagram: RtcpDatagram): void;
  message(datagram: RtcpDatagram): void;
}

export class Pause {
  readonly gate: Gate<RtpPacket, Probes>;
  readonly watch = new PathWatch();
  /** The highest sequence number in each stream's last report block. */
  private readonly streams = new PerStream<{ reported: number | undefined }>(() => ({ reported: undefined }));
  /** Those whose packets have become overdue in this pause. Until one has, it is no news. */
  private readonly broken = new Set<RtpStream>();
  private readonly alarm: Alarm;
  private noticeMs = -Infinity;
  /** Where repair's knocks are answered and the media is not, they do not end the next pause. */
  private heedsKnocks = true;
  private isMediaHeard = false;

  constructor(
    private readonly context: ElementContext,
    private readonly outputs: PauseOutputs,
  ) {
    this.gate = new Gate({ pass: outputs.media, drop: (packet) => this.drop(packet) });
    this.alarm = new Alarm(context.clock, () => {
      this.gate.advance(context.clock.now());
      this.alarm.set(this.gate.nextMs);
    });
  }

  push(packet: RtpPacket): void {
    const nowMs = this.context.clock.now();
    this.streams.of(packet.stream);
    if (this.watch.check(nowMs, this.gate.latencyMs)) {
      [this.heedsKnocks, this.isMediaHeard] = [this.isMediaHeard, false];
      this.gate.pause(new Probes(nowMs));
      this.outputs.state({ state: 'dead', capacityBitsPerSecond: undefined });
    }
    this.gate.push(packet, sizeOf(packet), nowMs);
    if (nowMs >= this.gate.overdueMs) this.announce(packet.stream);
    this.alarm.set(this.gate.nextMs);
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
    const wasStall = probes !== undefined && showsStall(report, probes.sinceMs, this.watch.rttMs);
    this.watch.heardFeedback(timeMs, rttMs);
    this.gate.rttMs = this.watch.rttMs;
    this.resumeIfAlive(wasStall);
  }

  readRtcp({ packets, from, timeMs }: RtcpDatagram): void {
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

  *statuses(): Iterable<StreamStatus> {
    for (const { id, ended } of this.broken)
      if (!ended) yield { stream: id, stoppedReason: `Paused: ${WHY}. It goes on when they do` };
  }

  private resumeIfAlive(wasStall: boolean): void {
    const { gate, broken, context } = this;
    if (gate.probes === undefined || this.watch.isDead) return;
    const nowMs = context.clock.now();
    const pausedMs = Math.round(nowMs - gate.probes.sinceMs);
    const isWhole = wasStall && gate.isPatient;
    if (!isWhole) gate.dropOverdue(nowMs);
    const decodable = fromKeyframe(gate.packets);
    gate.resume(nowMs, (packet) => isWhole || !broken.has(packet.stream) || decodable.has(packet));
    this.outputs.state({ state: 'open', capacityBitsPerSecond: undefined });
    this.alarm.set(gate.nextMs);
    if (broken.size === 0) return;
    const message = `The path is back, and the media goes on after a pause of ${(pausedMs / 1000).toFixed(1)} s`;
    context.emit('path.resumed', { pausedMs, message });
    for (const { ssrc: mediaSsrc, media, ended } of broken) {
      if (isWhole || media === 'audio' || ended) continue;
      this.outputs.request(makeRtcp([{ type: 'pli', ssrc: freshSsrc(context), mediaSsrc }], nowMs));
    }
    broken.clear();
  }

  private drop({ stream }: RtpPacket): void {
    this.context.drop('paused');
    if (this.gate.probes) this.announce(stream);
  }

  private announce(stream: RtpStream): void {
    const { broken, context } = this;
    if (broken.size === 0) {
      const message = `The media is paused, since ${WHY}. A few packets probe the path, and it goes on when they get through`;
      context.emit('path.paused', { message });
    }
    broken.add(stream);
    const nowMs = context.clock.now();
    if (nowMs - this.noticeMs < NOTICE_INTERVAL_MS) return;
    this.noticeMs = nowMs;
    for (const other of broken) if (other.ended && other !== stream) broken.delete(other);
    const ssrcs = [...broken].slice(0, MAX_NOTICE_STREAMS).map(({ ssrc }) => ssrc);
    const notice = stopNotice.make({ ssrcs, cause: 'no-feedback', detail: '' });
    this.outputs.message(makeRtcp([notice], nowMs));
  }
}
