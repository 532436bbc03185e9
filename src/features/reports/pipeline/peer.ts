// Sends one peer its reports and feedback, on time and at its own address.
import type { ElementContext } from '../../../core/context.js';
import { Alarm } from '../../../media/alarm.js';
import { freshSsrc } from '../../../media/fresh-ssrc.js';
import { makeRtcp, type RtcpDatagram, type RtpPacket, sizeOf } from '../../../media/packets.js';
import type { RtpStream } from '../../../media/stream.js';
import type { SsrcOwner } from '../../../media/streams/ssrc-owner.js';
import { type Address, nextPortUp } from '../../../wire/address.js';
import type { RtcpPacket } from '../../../wire/rtcp/types.js';
import { totalBytes, underSsrc } from '../compound.js';
import { EarlyFeedback } from '../early-feedback.js';
import { ReceiverSession, type SessionOptions } from '../receiver-session.js';
import { type Counting, RemoteSource } from '../remote-source.js';
import { ReportSchedule } from '../report-schedule.js';
import { FEEDBACK_PER_TURN, RECEIVER_REPORT_GAP_MS } from './common.js';

const ECN_FEEDBACK_SPACING_MS = 100;
const ECN_MESSAGES_PER_DATAGRAM = 4;

export interface PeerSettings extends SessionOptions {
  readonly ssrc: number;
  readonly mux: boolean;
  readonly reducedSize: boolean;
  readonly reducedMinimum: boolean;
  readonly trrIntervalMs: number | undefined;
  readonly rtcpBitsPerSecond: number | undefined;
  readonly send: (datagram: RtcpDatagram) => void;
}

/** A stream that we receive. */
export class Incoming extends RemoteSource<RtpStream> {
  /** Shared by the streams with its SSRC, once there is a second: which of them the player gets. */
  owner: SsrcOwner | undefined = undefined;

  constructor(
    stream: RtpStream,
    readonly peer: Peer,
    counting: Counting,
  ) {
    super(stream, counting);
  }

  get address(): string {
    return this.identity.source?.text ?? '';
  }
}

export class Peer {
  readonly session: ReceiverSession<Incoming>;
  readonly rtp: Address | undefined;
  /** Where its RTCP last came from, and when. */
  rtcp: Address | undefined = undefined;
  rtcpHeardMs = -Infinity;
  /** Our address that replies leave from. Unset leaves the choice to the socket's owner. */
  local: Address | undefined = undefined;
  private readonly guess: Address | undefined;
  private readonly schedule: ReportSchedule;
  private readonly timing: EarlyFeedback | undefined;
  private readonly alarm: Alarm;
  private readonly ecnNews: Incoming[] = [];
  private roundMs: number;
  private turnMs = Infinity;
  private slotMs = Infinity;
  private ecnNotBeforeMs = 0;
  private owesReport = false;

  constructor(
    { source, destination }: RtpStream,
    private readonly settings: PeerSettings,
    private readonly context: ElementContext,
  ) {
    const { mux, rtcpBitsPerSecond, mtuBytes, reducedMinimum, trrIntervalMs } = settings;
    this.rtp = source;
    this.guess = mux ? source : source && nextPortUp(source);
    this.local = mux ? destination : destination && nextPortUp(destination);
    this.session = new ReceiverSession(settings.ssrc, settings);
    if (rtcpBitsPerSecond) this.timing = new EarlyFeedback(rtcpBitsPerSecond, mtuBytes, context.random);
    const deterministicMs = this.timing?.intervalMs.bind(this.timing);
    this.schedule = new ReportSchedule({ reducedMinimum, trrIntervalMs, deterministicMs }, context.random);
    this.alarm = new Alarm(context.clock, () => this.wake());
    this.roundMs = this.schedule.next(context.clock.now());
    this.setAlarm();
  }

  addPacket(source: Incoming, packet: RtpPacket): void {
    this.earn(sizeOf(packet));
    this.schedule.countMedia(sizeOf(packet));
    if (!source.add(packet) || source.hasEcnNews) return;
    source.hasEcnNews = true;
    this.ecnNews.push(source);
    this.setAlarm();
  }

  addRtcp(bytes: number): void {
    this.timing?.countDatagram(bytes);
    this.earn(bytes);
  }

  /** Sends messages on under our SSRC, as soon as RFC 4585 allows. */
  sendFeedback(messages: readonly RtcpPacket[]): void {
    const ours = underSsrc(messages, this.session.ssrc);
    const nowMs = this.context.clock.now();
    if (!this.timing) return this.transmitFeedback(ours, nowMs);
    const dueMs = this.timing.offer(ours, totalBytes(ours), nowMs);
    if (dueMs === undefined) return this.context.drop('rtcp-bandwidth');
    if (dueMs <= nowMs) return this.transmitSlot(this.timing, nowMs);
    this.slotMs = dueMs;
    this.setAlarm();
  }

  /** Says BYE and takes an SSRC that is free (RFC 3550 section 8.2). Only this peer has seen the collision. */
  changeSsrc(): void {
    this.sayBye();
    const taken = new Set(Array.from(this.session.sources, ({ identity }) => identity.ssrc));
    do this.session.ssrc = freshSsrc(this.context);
    while (taken.has(this.session.ssrc));
  }

  sayBye(): void {
    const nowMs = this.context.clock.now();
    this.transmit(this.session.bye(nowMs), nowMs);
  }

  close(): void {
    this.alarm.set(Infinity);
  }

  /** A report that could not be paid for goes as soon as it can, before feedback takes the bytes. */
  private earn(receivedBytes: number): void {
    this.session.budget.earn(receivedBytes);
    if (!this.owesReport || !this.session.affordsReport) return;
    this.roundMs = this.context.clock.now();
    this.setAlarm();
  }

  private wake(): void {
    const nowMs = this.context.clock.now();
    if (nowMs >= this.roundMs && this.turnMs === Infinity) {
      this.owesReport = !this.session.affordsReport;
      this.session.beginRound();
      this.roundMs = this.schedule.next(nowMs);
      this.turnMs = nowMs;
    }
    if (nowMs >= this.turnMs) this.sendReports(nowMs);
    if (this.timing && nowMs >= this.slotMs) this.transmitSlot(this.timing, nowMs);
    if (this.ecnNews.length > 0 && nowMs >= this.ecnNotBeforeMs) this.sendEcnFeedback(nowMs);
    this.setAlarm();
  }

  private setAlarm(): void {
    const reportMs = this.turnMs < Infinity ? this.turnMs : this.roundMs;
    this.alarm.set(Math.min(reportMs, this.slotMs, this.ecnNews.length > 0 ? this.ecnNotBeforeMs : Infinity));
  }

  private sendReports(nowMs: number): void {
    if (this.transmit(this.session.nextReport(nowMs), nowMs)) this.timing?.countRegularReport();
    this.turnMs = this.session.isMidRound ? nowMs + RECEIVER_REPORT_GAP_MS : Infinity;
  }

  /** RFC 6679 section 7.3.2. */
  private sendEcnFeedback(nowMs: number): void {
    this.ecnNotBeforeMs = nowMs + ECN_FEEDBACK_SPACING_MS;
    for (let i = 0; i < FEEDBACK_PER_TURN && this.ecnNews.length > 0; i++) {
      const sources = this.ecnNews.splice(0, ECN_MESSAGES_PER_DATAGRAM);
      this.sendFeedback(sources.flatMap((source) => source.ecnFeedback(this.session.ssrc) ?? []));
    }
  }

  private transmitSlot(timing: EarlyFeedback, nowMs: number): void {
    this.slotMs = Infinity;
    this.transmitFeedback(timing.take(nowMs), nowMs);
  }

  private transmitFeedback(messages: RtcpPacket[], nowMs: number): void {
    const packets = this.session.feedback(messages, this.settings.reducedSize, nowMs);
    if (!this.transmit(packets, nowMs)) this.context.drop('reply-budget');
  }

  private transmit(packets: RtcpPacket[] | undefined, nowMs: number): boolean {
    if (!packets) return false;
    const datagram = makeRtcp(packets, nowMs, this.rtcp ?? this.guess, this.local);
    this.timing?.countDatagram(datagram.data.length);
    this.settings.send(datagram);
    return true;
  }
}
