// The wrapper that every congestion controller runs in: feedback goes in, and each stream's target comes out.
import { Subject } from 'rxjs';
import type { ElementContext } from '../../../core/context.js';
import { InputError } from '../../../core/errors.js';
import type { FeedbackReport, PacerBacklog, RateTarget } from '../../../media/control.js';
import { type RtcpDatagram, type RtpPacket, sizeOf } from '../../../media/packets.js';
import { PerStream } from '../../../media/per-stream.js';
import { SmallMap } from '../../../media/small-map.js';
import type { RtpStream, StreamStatus } from '../../../media/stream.js';
import { CoarseRate } from '../coarse-rate.js';
import type { Controller, ControllerOptions } from '../controller.js';
import { Share } from '../share.js';
import { type Bounds, TransportControl } from '../transport-control.js';
import { TargetTeller } from './target-events.js';

/** Receiver reports are gone by once feedback on each packet has been away for this long. */
const COARSE_AFTER_MS = 5000;
/** Others wait in our queue too, so a longer latency buys no longer queue. */
const MOST_LATENCY_MS = 1000;
const COARSE_HEADROOM = 0.5;

export interface ControlSettings {
  readonly minRate: number;
  readonly maxRate?: number;
  readonly priority: number;
  readonly strict: boolean;
  readonly create: (options: ControllerOptions) => Controller;
  /** Whether the streams of one 5-tuple have one controller. */
  readonly perTransport: boolean;
  readonly eventSpacingMs: number;
}

class Flow extends Share {
  coarse: CoarseRate | undefined = undefined;
  ceilingBitsPerSecond = Infinity;
  /** Unset until it has had one. */
  targetBitsPerSecond: number | undefined = undefined;

  constructor(
    readonly stream: RtpStream,
    readonly control: TransportControl<Flow>,
    readonly teller: TargetTeller,
  ) {
    super(() => stream.media === 'audio');
  }
}

export class RateControl {
  readonly target = new Subject<RateTarget>();
  private readonly flows = new PerStream<Flow>(
    (stream) => this.join(stream),
    (flow) => this.leave(flow),
  );
  private readonly transports = new SmallMap<string, TransportControl<Flow>>();
  private readonly bounds: Bounds;
  private readonly isCoupled: boolean;

  constructor(
    private readonly settings: ControlSettings,
    private readonly context: ElementContext,
  ) {
    const { minRate, maxRate = Infinity, priority, strict } = settings;
    if (minRate > maxRate) throw new InputError('"minRate" is above "maxRate"');
    this.bounds = { minBitsPerSecond: minRate, maxBitsPerSecond: maxRate, priority, testsRoutes: !strict };
    this.isCoupled = context.isLinked('coupled');
  }

  setLatency(latencyMs: number | undefined): void {
    this.bounds.latencyMs = latencyMs && Math.min(latencyMs, MOST_LATENCY_MS);
  }

  /** A repair stream has no target of its own. Its packets count with those of the stream that it protects. */
  onReport(report: FeedbackReport): void {
    const { stream, missed } = report;
    const flow = this.flows.of(stream.protects ?? stream);
    const { control } = flow;
    if (!control.onReport(stream.protects ? undefined : flow, report)) return;
    const { bitsPerSecond, desiredBitsPerSecond, headroom } = control.controller;
    if (bitsPerSecond === undefined) return;
    for (const { share, ...part } of control.media.divide(bitsPerSecond, desiredBitsPerSecond)) {
      // A stream whose feedback has stopped must not be handed the rate of the others.
      const desired = missed > 0 ? 0 : part.desiredBitsPerSecond;
      this.publish(
        share,
        part.bitsPerSecond,
        desired,
        share.isServedFirst ? Math.max(0, headroom) : headroom,
      );
    }
  }

  onCoupled({ stream, bitsPerSecond }: RateTarget): void {
    const flow = this.flows.peek(stream);
    if (flow === undefined) return;
    if (!flow.coarse) flow.control.adopt(flow, bitsPerSecond);
    this.tell(flow, bitsPerSecond);
  }

  onBacklog({ stream, delayMs }: PacerBacklog): void {
    this.flows.peek(stream)?.onPacerQueue(delayMs, this.context.clock.now());
  }

  onCeiling({ stream, bitsPerSecond }: RateTarget): void {
    const flow = this.flows.peek(stream);
    if (flow) flow.ceilingBitsPerSecond = bitsPerSecond;
  }

  onSent(packet: RtpPacket): void {
    if (packet.stream.protects) return;
    const flow = this.flows.of(packet.stream);
    if (packet.timeMs - flow.control.heardMs < COARSE_AFTER_MS) flow.coarse = undefined;
    else (flow.coarse ??= new CoarseRate()).sent(packet.sequence, sizeOf(packet), packet.timeMs);
  }

  onRtcp({ packets, from, timeMs }: RtcpDatagram): void {
    for (const packet of packets) {
      if (packet.type !== 'rr' && packet.type !== 'sr') continue;
      for (const block of packet.reports) {
        const flow = this.flows.sentTo(from, block.ssrc);
        if (flow?.coarse?.onReport(block, timeMs))
          this.publish(flow, flow.coarse.bitsPerSecond ?? 0, 0, COARSE_HEADROOM);
      }
    }
  }

  *statuses(): Iterable<StreamStatus> {
    for (const [{ id }, { targetBitsPerSecond: target }] of this.flows) {
      if (target !== undefined) yield { stream: id, targetBitsPerSecond: Math.round(target) };
    }
  }

  private publish(flow: Flow, part: number, desired: number, headroom: number): void {
    const { minBitsPerSecond, maxBitsPerSecond, priority, latencyMs } = this.bounds;
    const paced = flow.coarse ? Infinity : flow.pacedBitsPerSecond(latencyMs, this.context.clock.now());
    const clip = (rate: number): number =>
      Math.max(minBitsPerSecond, Math.min(rate, maxBitsPerSecond, flow.ceilingBitsPerSecond));
    const bitsPerSecond = clip(Math.min(part, paced));
    flow.encoderShare = Math.min(1, bitsPerSecond / part);
    if (!this.isCoupled) this.tell(flow, bitsPerSecond);
    this.target.next({
      stream: flow.stream,
      bitsPerSecond,
      origin: this.context.id,
      // The encoder makes less so that the pacer can catch up, which it could not if it slowed down too.
      headroom: ((1 + headroom) * clip(part)) / bitsPerSecond - 1,
      priority,
      desiredBitsPerSecond: desired > 0 ? clip(desired) : bitsPerSecond,
      minBitsPerSecond: flow.isServedFirst ? bitsPerSecond : minBitsPerSecond,
    });
  }

  private tell(flow: Flow, bitsPerSecond: number): void {
    flow.targetBitsPerSecond = bitsPerSecond;
    flow.teller.tell(bitsPerSecond, bitsPerSecond === this.bounds.maxBitsPerSecond, this.flows.size);
  }

  private join(stream: RtpStream): Flow {
    const { create, perTransport, eventSpacingMs } = this.settings;
    const control = this.transports.get(stream.path) ?? new TransportControl<Flow>(this.bounds, create);
    const flow = new Flow(stream, control, new TargetTeller(this.context, stream, eventSpacingMs));
    if (stream.ended) return flow;
    if (perTransport) this.transports.set(stream.path, control);
    control.media.shares.add(flow);
    return flow;
  }

  private leave(flow: Flow): void {
    const { shares } = flow.control.media;
    shares.delete(flow);
    if (shares.size === 0) this.transports.delete(flow.stream.path);
  }
}
