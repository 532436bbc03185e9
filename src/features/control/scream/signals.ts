// Congestion detection: loss, ECN-CE and queue delay (SCReAMv2 sections 4.1.2, 4.2.1 and 4.5.2).
import { Ecn } from '../../../wire/ecn.js';
import type { AckedPacket } from '../controller.js';
import { QueueDelay } from '../queue-delay.js';
import {
  L4S_AVG_G_DOWN,
  L4S_AVG_G_UP,
  LOSS_RATE_THRESHOLD,
  QDELAY_AVG_G,
  VIRTUAL_RTT,
} from './parameters.js';

const RTT_GAIN = 1 / 4;

/** What has been acknowledged since the window was last updated. */
export class Acked {
  bytes = 0;
  receivedBytes = 0;
  markedBytes = 0;
  delivered = 0;
  marked = 0;
  /** When the latest lost packet, and the latest marked one, was sent. */
  lostSentMs = -Infinity;
  markedSentMs = -Infinity;
  leastDelayMs = Infinity;
}

export class Signals {
  readonly queue = new QueueDelay(1);
  /** qdelay, qdelay_avg and s_rtt. */
  queueMs = 0;
  averageQueueMs = 0;
  rttMs: number | undefined = undefined;
  l4sAlpha = 0;
  lossRate = 0;
  /** IS_L4S. RFC 9331 makes the ECT(1) mark the promise of a scalable response. */
  isL4s = false;
  private latestRttMs: number | undefined = undefined;
  private acked = new Acked();

  add(packets: readonly AckedPacket[], rttMs: number | undefined): void {
    const { acked } = this;
    this.latestRttMs = rttMs ?? this.latestRttMs;
    for (const { bytes, sentMs, received, delayMs, ecn, sentEcn } of packets) {
      acked.bytes += bytes;
      this.lossRate += (LOSS_RATE_THRESHOLD / 4) * (Number(!received) - this.lossRate);
      if (!received) {
        acked.lostSentMs = Math.max(acked.lostSentMs, sentMs);
        continue;
      }
      acked.receivedBytes += bytes;
      acked.delivered++;
      acked.leastDelayMs = Math.min(acked.leastDelayMs, delayMs ?? Infinity);
      if (ecn !== Ecn.ce) continue;
      this.isL4s = sentEcn === Ecn.ect1;
      acked.marked++;
      acked.markedBytes += bytes;
      acked.markedSentMs = Math.max(acked.markedSentMs, sentMs);
    }
  }

  /** Brings the averages up to date. The draft's gains are for a step of VIRTUAL_RTT, and feedback may be slower. */
  take(elapsedMs: number, nowMs: number): Acked {
    const { acked, latestRttMs } = this;
    this.acked = new Acked();
    const gain = (ofStep: number): number => 1 - (1 - ofStep) ** Math.min(elapsedMs / VIRTUAL_RTT, 4);
    if (latestRttMs !== undefined)
      this.rttMs = RTT_GAIN * latestRttMs + (1 - RTT_GAIN) * (this.rttMs ?? latestRttMs);
    const marked = acked.marked / acked.delivered;
    if (marked >= this.l4sAlpha) this.l4sAlpha += gain(L4S_AVG_G_UP) * (marked - this.l4sAlpha);
    else this.l4sAlpha *= 1 - gain(L4S_AVG_G_DOWN);
    // The least delay, since a frame's later packets wait behind its first.
    if (acked.leastDelayMs < Infinity) this.queue.onDelay(acked.leastDelayMs);
    this.queueMs = this.queue.estimateMs(latestRttMs, nowMs);
    const riseMs = this.queueMs - this.averageQueueMs;
    this.averageQueueMs += riseMs < 0 ? riseMs : gain(QDELAY_AVG_G) * riseMs;
    return acked;
  }
}
