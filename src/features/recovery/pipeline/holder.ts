// What a pause and a standby share: a gate on the clock, and the streams that it has stopped, of which both ends are told.
import type { ElementContext } from '../../../core/context.js';
import { Alarm } from '../../../media/alarm.js';
import { freshSsrc } from '../../../media/fresh-ssrc.js';
import { makeRtcp, type RtcpDatagram, type RtpPacket, sizeOf } from '../../../media/packets.js';
import { SmallSet } from '../../../media/small-set.js';
import {
  MAX_NOTICE_STREAMS,
  NOTICE_INTERVAL_MS,
  type StopNotice,
  stopNotice,
} from '../../../media/stop-notice.js';
import type { RtpStream, StreamStatus } from '../../../media/stream.js';
import { Gate, type ProbePlan } from '../gate.js';

export interface HolderOutputs {
  media(packet: RtpPacket): void;
  request(datagram: RtcpDatagram): void;
  message(datagram: RtcpDatagram): void;
}

export abstract class Holder<Plan extends ProbePlan> {
  readonly gate: Gate<RtpPacket, Plan>;
  protected readonly stopped = new SmallSet<RtpStream>();
  private readonly alarm: Alarm;
  private noticeMs = -Infinity;

  constructor(
    protected readonly context: ElementContext,
    protected readonly outputs: HolderOutputs,
  ) {
    this.gate = new Gate({ pass: outputs.media, drop: (packet) => this.drop(packet) });
    this.alarm = new Alarm(context.clock, () => {
      this.gate.advance(context.clock.now());
      this.alarm.set(this.gate.nextMs);
    });
  }

  protected abstract get stoppedReason(): string;

  *statuses(): Iterable<StreamStatus> {
    for (const { id, ended } of this.stopped)
      if (!ended) yield { stream: id, stoppedReason: this.stoppedReason };
  }

  protected abstract drop(packet: RtpPacket): void;

  protected admit(packet: RtpPacket, nowMs: number): void {
    this.gate.push(packet, sizeOf(packet), nowMs);
    this.alarm.set(this.gate.nextMs);
  }

  protected stop(stream: RtpStream, cause: StopNotice['cause'], detail: string): void {
    const { stopped } = this;
    const nowMs = this.context.clock.now();
    stopped.add(stream);
    if (nowMs - this.noticeMs < NOTICE_INTERVAL_MS) return;
    this.noticeMs = nowMs;
    for (const other of stopped) if (other.ended && other !== stream) stopped.delete(other);
    const ssrcs = [...stopped].slice(0, MAX_NOTICE_STREAMS).map(({ ssrc }) => ssrc);
    this.outputs.message(makeRtcp([stopNotice.make({ ssrcs, cause, detail })], nowMs));
  }

  /** Call it once the gate has resumed. Unless nothing was dropped, video needs a keyframe. */
  protected goOn(isWhole: boolean): void {
    const { context, stopped } = this;
    this.alarm.set(this.gate.nextMs);
    for (const { ssrc: mediaSsrc, media, ended } of stopped) {
      if (isWhole || media === 'audio' || ended) continue;
      const pli = { type: 'pli', ssrc: freshSsrc(context), mediaSsrc } as const;
      this.outputs.request(makeRtcp([pli], context.clock.now()));
    }
    stopped.clear();
  }
}
