// Turns the feedback on all of a sender's streams into reports, and says when it is overdue.
import type { ElementContext } from '../../../core/context.js';
import { Alarm } from '../../../media/alarm.js';
import type { FeedbackReport, PacketResult } from '../../../media/control.js';
import { type InLine, Line } from '../../../media/line.js';
import { type RtcpDatagram, type RtpPacket, sizeOf } from '../../../media/packets.js';
import { PerPath } from '../../../media/per-path.js';
import { PerStream } from '../../../media/per-stream.js';
import { Rota } from '../../../media/rota.js';
import type { RtpStream, StreamStatus } from '../../../media/stream.js';
import { isTransportFeedback, readTransportFeedback } from '../../../wire/rtcp/transport-feedback.js';
import type { Ccfb, RawRtcp } from '../../../wire/rtcp/types.js';
import { readTransportSequence, TRANSPORT_CC_URI } from '../../../wire/transport-sequence.js';
import { PathSummary } from '../path-summary.js';
import { ReceiverClock } from '../receiver-clock.js';
import { SendHistory } from '../send-history.js';
import { type Block, SendLog, type SendLogOptions } from '../send-log.js';
import { asBlocks } from '../transport-blocks.js';

const TICK_MS = 50;
/** Looking through so many costs less than waking the process. */
const FEW_STREAMS = 8;
/** More than this are looked through over several turns. */
const STREAMS_PER_TURN = 250;
/** A tick this late shows a stall of our own. */
const STALL_MS = 50;
/** One lost feedback packet means little; several probably mean a path failure (RFC 8888 section 5). */
const MISSED_FOR_EVENT = 2;

/** A peer that sends both kinds of feedback is heard by its CCFB, until that has stopped for this long. */
const CCFB_PREFERRED_MS = 2000;

export interface ReaderOptions {
  readonly reorderWindow: number;
  readonly transportCcId?: number;
}

/** What the streams to one far end have in common. */
interface Transport {
  readonly history: SendHistory<Tracked>;
  readonly clock: ReceiverClock;
  ccfbMs: number;
}

interface Tracked extends InLine<Tracked> {
  readonly serial: number;
  readonly transport: Transport;
  readonly log: SendLog<RtpStream>;
  readonly summary: PathSummary;
}

export class SessionReader {
  private readonly streams = new PerStream<Tracked>(
    (stream) => this.track(stream),
    (tracked) => this.waiting.delete(tracked),
  );
  private readonly transports = new PerPath<Transport>(() => ({
    history: new SendHistory(),
    clock: new ReceiverClock(this.context.clock.wallOriginMs),
    ccfbMs: -Infinity,
  }));
  private readonly waiting = new Line<Tracked>();
  private readonly rota = new Rota({ values: () => this.waiting.shiftEach() });
  private serials = 0;
  private hasStalled = false;
  private readonly alarm: Alarm;
  private readonly logOptions: SendLogOptions;
  private lastNumbered: Tracked | undefined = undefined;
  private tickMs = Infinity;
  private lastFeedbackMs = -Infinity;
  private isOverdue = false;

  constructor(
    private readonly context: ElementContext,
    private readonly options: ReaderOptions,
    private readonly emit: (report: FeedbackReport) => void,
  ) {
    this.logOptions = { reorderWindowMs: options.reorderWindow, wallOriginMs: context.clock.wallOriginMs };
    this.alarm = new Alarm(context.clock, () => this.tick());
  }

  sent(packet: RtpPacket): void {
    const tracked = this.streams.of(packet.stream);
    const wasWaiting = tracked.log.isWaiting;
    tracked.log.sent(packet, packet.timeMs, sizeOf(packet), packet.ecn);
    const id = this.options.transportCcId ?? packet.stream.extensions?.[TRANSPORT_CC_URI];
    const number = id === undefined ? undefined : readTransportSequence(packet.data, id);
    tracked.transport.history.sent(tracked, packet.sequence, sizeOf(packet), packet.timeMs, number);
    if (number !== undefined) this.lastNumbered = tracked;
    if (!wasWaiting) this.watch(tracked);
  }

  received(datagram: RtcpDatagram): void {
    for (const packet of datagram.packets) {
      if (packet.type === 'ccfb') this.readCcfb(packet, datagram);
      else if (isTransportFeedback(packet)) this.readTransportWide(packet, datagram);
    }
  }

  finish(): void {
    const nowMs = this.context.clock.now();
    for (const tracked of this.waiting.shiftEach())
      this.report(tracked, tracked.log.remainingLosses(), undefined, nowMs);
    this.alarm.set(Infinity);
  }

  *statuses(): Iterable<StreamStatus> {
    const nowMs = this.context.clock.now();
    for (const [stream, { summary }] of this.streams) yield { stream: stream.id, ...summary.figures(nowMs) };
  }

  private track(stream: RtpStream): Tracked {
    const transport = this.transports.of(stream);
    return {
      serial: this.serials++,
      transport,
      log: new SendLog(stream, this.logOptions, transport.clock),
      summary: new PathSummary(),
      ahead: undefined,
      behind: undefined,
    };
  }

  private readCcfb({ blocks, reportTimestamp }: Ccfb, { from, timeMs }: RtcpDatagram): void {
    for (const block of blocks) {
      const tracked = this.streams.sentTo(from, block.ssrc);
      if (!tracked) {
        this.context.drop('unknown-stream');
        continue;
      }
      tracked.transport.ccfbMs = timeMs;
      this.read(tracked, block, reportTimestamp, timeMs);
    }
  }

  private readTransportWide(packet: RawRtcp, { from, timeMs }: RtcpDatagram): void {
    if (!this.lastNumbered) return;
    const feedback = readTransportFeedback(packet);
    if (!feedback) return this.context.drop('invalid-rtcp');
    // The draft does not say whose SSRC the feedback names.
    const { transport } = this.streams.sentTo(from, feedback.mediaSsrc) ?? this.lastNumbered;
    if (timeMs - transport.ccfbMs < CCFB_PREFERRED_MS) return;
    const { blocks, reportTimestamp } = asBlocks(feedback, transport.history);
    for (const block of blocks) {
      if (!block.stream.log.stream.ended) this.read(block.stream, block, reportTimestamp, timeMs);
    }
  }

  private read(tracked: Tracked, block: Block, reportTimestamp: number, timeMs: number): void {
    const { results, rttMs, neverSent } = tracked.log.read(block, reportTimestamp, timeMs);
    if (neverSent > 0) this.context.drop('never-sent', neverSent);
    if (tracked.log.watch.lastFeedbackMs === timeMs) this.heard(tracked.log.stream, timeMs);
    const last = results.findLast(({ received }) => received);
    if (last) tracked.transport.history.acknowledge(tracked, last.sequence, last.sentMs);
    this.watch(tracked);
    this.report(tracked, results, rttMs, timeMs);
  }

  private report(tracked: Tracked, results: PacketResult[], rttMs: number | undefined, timeMs: number): void {
    if (results.length === 0) return;
    tracked.summary.add(results, rttMs, timeMs);
    const { bytesInFlight } = tracked.transport.history;
    this.emit({ stream: tracked.log.stream, timeMs, results, rttMs, missed: 0, bytesInFlight });
  }

  private watch(tracked: Tracked): void {
    if (!tracked.log.isWaiting) return this.waiting.delete(tracked);
    this.waiting.add(tracked);
    if (this.tickMs === Infinity) this.setTick(this.context.clock.now() + TICK_MS);
  }

  private setTick(timeMs: number): void {
    this.alarm.set((this.tickMs = timeMs), this.waiting.size <= FEW_STREAMS);
  }

  private tick(): void {
    const nowMs = this.context.clock.now();
    const { rota } = this;
    this.hasStalled = nowMs - this.tickMs > STALL_MS || (this.hasStalled && rota.isMidRound);
    for (const tracked of rota.take(STREAMS_PER_TURN)) this.check(tracked, nowMs);
    if (rota.isMidRound) this.setTick(nowMs + 1);
    // A tick that came early does not bring the next forward, or a busy process would tick six times as often.
    else this.setTick(this.waiting.size > 0 ? Math.max(nowMs, this.tickMs) + TICK_MS : Infinity);
  }

  /** One that still waits goes to the back of the line. */
  private check(tracked: Tracked, nowMs: number): void {
    const { log } = tracked;
    if (this.hasStalled) log.watch.excuse();
    else {
      this.report(tracked, log.overdueLosses(nowMs), undefined, nowMs);
      if (log.watch.check(nowMs)) this.missed(tracked, nowMs);
    }
    if (log.isWaiting && !log.stream.ended) this.waiting.add(tracked);
  }

  /** Streams lose their feedback together, so one event speaks for all. */
  private missed({ log: { stream, watch }, transport }: Tracked, nowMs: number): void {
    // A repair stream is sparse: when its last packet is lost, no later one shows the gap.
    if (stream.protects) return;
    const { bytesInFlight } = transport.history;
    const { missed, intervalMs } = watch;
    this.emit({ stream, timeMs: nowMs, results: [], rttMs: undefined, missed, bytesInFlight });
    const silentMs = Math.round(nowMs - this.lastFeedbackMs);
    if (this.isOverdue || missed < MISSED_FOR_EVENT || silentMs < missed * intervalMs) return;
    this.isOverdue = true;
    const message = `No congestion feedback for ${silentMs} ms, though stream ${stream.id} is being sent`;
    this.context.emit('feedback.missed', { stream: stream.id, ssrc: stream.ssrc, missed, message });
  }

  private heard(stream: RtpStream, timeMs: number): void {
    const silentMs = Math.round(timeMs - this.lastFeedbackMs);
    this.lastFeedbackMs = timeMs;
    if (!this.isOverdue) return;
    this.isOverdue = false;
    const message = `Congestion feedback is back after ${silentMs} ms`;
    this.context.emit('feedback.resumed', { stream: stream.id, ssrc: stream.ssrc, silentMs, message });
  }
}
