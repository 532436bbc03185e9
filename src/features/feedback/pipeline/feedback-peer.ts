// Sends one peer its CCFB, on time.
import type { Clock, Timer } from '../../../core/clock/clock.js';
import { makeRtcp, type RtcpDatagram, type RtpPacket, sizeOf } from '../../../media/packets.js';
import type { RtpStream } from '../../../media/stream.js';
import { FEEDBACK_PER_TURN, TURN_GAP_MS } from '../../reports/pipeline/common.js';
import type { ArrivalLog } from '../arrival-log.js';
import type { CcfbBuilder } from '../ccfb-builder.js';
import type { FeedbackPace } from '../feedback-pace.js';

export class FeedbackPeer {
  streamCount = 0;
  /** It runs only while there is something to report. */
  private timer: Timer | undefined = undefined;

  constructor(
    private readonly addresses: Pick<RtpStream, 'source' | 'destination'>,
    readonly builder: CcfbBuilder,
    private readonly pace: FeedbackPace,
    private readonly clock: Clock,
    private readonly send: (datagram: RtcpDatagram) => void,
  ) {}

  add(log: ArrivalLog, packet: RtpPacket): void {
    this.builder.add(log, packet, packet.timeMs, packet.ecn, sizeOf(packet));
    this.pace.countMedia(sizeOf(packet), packet.timeMs);
    if (packet.marker && this.pace.takeEarlyTurn(packet.timeMs)) {
      this.timer?.cancel();
      this.timer = this.clock.at(packet.timeMs, this.turn);
    }
    this.timer ??= this.clock.at(this.pace.nextTurnMs(packet.timeMs), this.turn);
  }

  /** Reports what is left, without waiting. */
  finish(): void {
    this.timer?.cancel();
    this.report(Infinity);
  }

  private readonly turn = (): void => {
    const nowMs = this.clock.now();
    // A turn that no frame brought forward is used up all the same.
    this.pace.takeEarlyTurn(nowMs);
    if (this.pace.maySend(nowMs)) this.burst();
    else this.timer = this.clock.at(this.pace.nextTurnMs(nowMs), this.turn);
  };

  private readonly burst = (): void => {
    this.timer = undefined;
    const nowMs = this.clock.now();
    if (this.report(FEEDBACK_PER_TURN)) this.timer ??= this.clock.after(TURN_GAP_MS, this.burst);
    else if (this.builder.hasNews && !this.builder.isQuiet(nowMs))
      this.timer ??= this.clock.at(this.pace.nextTurnMs(nowMs), this.turn);
  };

  /** Says whether it stopped at `maxDatagrams` with more to send. */
  private report(maxDatagrams: number): boolean {
    const nowMs = this.clock.now();
    for (let i = 0; i < maxDatagrams && this.builder.hasNews; i++) {
      const packet = this.builder.take(nowMs);
      if (!packet) return false;
      const datagram = makeRtcp([packet], nowMs, this.addresses.source, this.addresses.destination);
      this.pace.countFeedback(datagram.data.length);
      this.send(datagram);
    }
    return this.builder.hasNews;
  }
}
