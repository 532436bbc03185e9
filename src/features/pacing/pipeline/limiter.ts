// A pacer on an element's clock, which asks the sources to pause while its queue is long.
import type { ElementContext } from '../../../core/context.js';
import { Alarm } from '../../../media/alarm.js';
import type { PacerBacklog, RateTarget } from '../../../media/control.js';
import { type Datagram, isRtpPacket, sizeOf } from '../../../media/packets.js';
import { parseRtp } from '../../../wire/rtp.js';
import type { Lane } from '../lane.js';
import { Pacer } from '../pacer.js';
import { LaneTable, NO_SSRC } from './lane-table.js';

/** Sources are asked to pause and to go on at these shares of the longest wait. */
const PAUSE_AT = 0.5;
const RESUME_AT = 0.25;

export interface LimiterOptions {
  readonly burstMs: number;
  readonly maxDelayMs: number;
  readonly priorities: ReadonlyMap<number, number>;
  readonly send: (packet: Datagram) => void;
  readonly tellBacklog: ((backlog: PacerBacklog) => void) | undefined;
}

export class Limiter {
  readonly pacer: Pacer<Datagram>;
  private readonly lanes: LaneTable;
  private readonly alarm: Alarm;
  /** The lane whose backlog made the sources pause. */
  private fullLane: Lane<Datagram> | undefined = undefined;

  constructor(
    private readonly context: ElementContext,
    private readonly options: LimiterOptions,
  ) {
    const { burstMs, maxDelayMs, send, priorities } = options;
    this.pacer = new Pacer<Datagram>({
      burstMs,
      maxDelayMs,
      send,
      drop(reason) {
        context.drop(reason);
        context.warn('over-rate', 'More comes in than the rate limit lets out, so frames are being dropped');
      },
    });
    this.lanes = new LaneTable(this.pacer, priorities);
    this.alarm = new Alarm(context.clock, () => this.release(context.clock.now()));
  }

  /** Nothing waits, and no stream has a limit of its own. */
  get isIdle(): boolean {
    return !this.lanes.hasTargets && this.pacer.queuedPackets === 0;
  }

  setRate(rate: number | 'auto'): void {
    const { clock } = this.context;
    this.pacer.setRate(rate, clock.now());
    this.release(clock.now());
  }

  setTarget(target: RateTarget): void {
    this.lanes.setTarget(target, this.context.clock.now());
  }

  push(packet: Datagram): void {
    const { context, pacer } = this;
    const { tellBacklog, maxDelayMs } = this.options;
    const nowMs = context.clock.now();
    const bytes = sizeOf(packet);
    const parsed = isRtpPacket(packet) ? packet : undefined;
    const header = parsed ?? parseRtp(packet.data, bytes);
    const lane = this.lanes.laneOf(parsed?.stream, header?.ssrc ?? NO_SSRC, bytes, nowMs);
    if (tellBacklog && parsed && lane.beginsFrame(parsed.timestamp))
      tellBacklog({ stream: parsed.stream, delayMs: pacer.backlogMs(lane) });
    // NaN equals nothing, so what is not RTP is a frame by itself.
    pacer.push(lane, packet, bytes, header?.timestamp ?? NaN, nowMs);
    if (pacer.backlogMs(lane) > PAUSE_AT * maxDelayMs) {
      this.fullLane = lane;
      context.backpressure(true);
    }
    this.release(nowMs);
  }

  private release(nowMs: number): void {
    const { pacer, fullLane } = this;
    this.alarm.set(pacer.release(nowMs));
    if (fullLane === undefined || pacer.backlogMs(fullLane) > RESUME_AT * this.options.maxDelayMs) return;
    this.fullLane = undefined;
    this.context.backpressure(false);
  }
}
