import { SmallMap } from '../../media/small-map.js';
import type { SmallSet } from '../../media/small-set.js';
import { MAX_COUNT } from '../../wire/rtcp/codec.js';
import type { ReportBlock } from '../../wire/rtcp/types.js';
import type { Finding } from './findings.js';
import { Flow, type StreamName } from './flow.js';
import type { Hold } from './hold.js';
import { type BreakerListener, Responder } from './responder.js';
import { Backoff } from './retry.js';
import { RoundRobin } from './round-robin.js';
import type { RtcpDigest } from './rtcp-digest.js';
import { RtcpTimeout } from './rtcp-timeout.js';
import type { BreakerSettings } from './settings.js';
import type { SentPacket } from './stream-meter.js';
import { Trial } from './trial.js';

/** The raw loss that a trial accepts where there is repair, as a multiple of what is usable without. */
const REPAIRABLE = 2;
/** Stands for the SSRC of a reporter that is not believed. */
const STRANGER = -1;

/**
 * The circuit breakers of one 5-tuple. Send a stream's packet only if its flow `passes`, tell of all
 * that is sent and received, and call `advance` now and then while there are `holds`.
 */
export class PathBreaker<Name extends StreamName = StreamName> {
  readonly rtcpTimeout: RtcpTimeout;
  /** Only probes are being sent, so the timeouts have nothing to stop. */
  isPaused = false;
  private readonly backoff = new Backoff();
  private readonly bySsrc = new SmallMap<number, Flow<Name>>();
  private readonly roundRobin = new RoundRobin();
  private readonly responder: Responder<Name>;

  constructor(
    private readonly settings: BreakerSettings,
    private readonly listener: BreakerListener<Name>,
  ) {
    this.rtcpTimeout = new RtcpTimeout(settings);
    this.responder = new Responder(settings, this.bySsrc, listener);
  }

  get flows(): ReadonlyMap<number, Flow<Name>> {
    return this.bySsrc;
  }

  get holds(): SmallSet<Hold<Name>> {
    return this.responder.holds;
  }

  add(name: Name): Flow<Name> {
    const flow = new Flow(name, this.settings, this.roundRobin.round);
    this.bySsrc.set(name.ssrc, flow);
    this.responder.admit(flow);
    return flow;
  }

  remove(flow: Flow<Name>): void {
    if (this.bySsrc.get(flow.name.ssrc) === flow) this.bySsrc.delete(flow.name.ssrc);
    flow.hold?.flows.delete(flow);
    const { reduced } = flow;
    flow.reduced = undefined;
    // With its base layer gone, no report would ever bring a group's dropped layers back.
    if (reduced?.layers[0] === flow)
      this.responder.lift(reduced, 'recovered', flow.meter.activity.lastSentMs);
  }

  sent(flow: Flow<Name>, packet: SentPacket, bytes: number, timeMs: number): void {
    const frameIntervalMs = flow.meter.framing.lastIntervalMs;
    flow.meter.sent(packet, bytes, timeMs);
    flow.trial?.sent(flow.name.ssrc, flow.meter.sequence.lastBlock, timeMs);
    if (this.isPaused) this.rtcpTimeout.heard(timeMs);
    if (this.settings.response === 'off' || flow.hold) return;
    const finding = this.rtcpTimeout.sent(timeMs, frameIntervalMs);
    if (finding) this.act(flow, [finding], timeMs);
  }

  received(rtcp: RtcpDigest, timeMs: number): void {
    for (const { ssrc, ce } of rtcp.ceCounters) this.bySsrc.get(ssrc)?.meter.readCeCounter(ce);
    for (const feedback of rtcp.missing)
      this.bySsrc.get(feedback.ssrc)?.meter.sequence.readFeedback(feedback);
    let named = 0;
    let believed = 0;
    for (const block of rtcp.blocks) {
      const flow = this.bySsrc.get(block.ssrc);
      if (flow === undefined) continue;
      named++;
      if (this.readBlock(flow, block, rtcp.reporter, timeMs)) believed++;
    }
    // A report only on packets that were never sent is forged or astray, and holds nothing off.
    const reporter = named > 0 && believed === 0 ? STRANGER : rtcp.reporter;
    const concernsUs = believed > 0 || this.isOurFeedback(rtcp);
    if (concernsUs) this.rtcpTimeout.heard(timeMs);
    else if (named === 0 && reporter !== undefined) this.rtcpTimeout.heardEmptyReport(timeMs);
    // While we send nothing, a receiver has nothing better to report, so any report will do.
    if (concernsUs || reporter !== undefined) this.responder.timeout?.askToEnd('reports');
    // A crowd's round takes many datagrams, and one may well tell only of repair streams, or of ended ones.
    const isOnOthers = believed === 0 && rtcp.blocks.length > 0 && this.bySsrc.size > MAX_COUNT;
    if (reporter !== undefined && this.roundRobin.add(reporter, believed, this.bySsrc.size, isOnOthers)) {
      this.judgeOmissions(reporter, timeMs);
    }
  }

  /** Ends the holds that are due. */
  advance(nowMs: number): void {
    for (const hold of this.holds) {
      const { response, restartAfterMs } = this.settings;
      if (this.passesTrial(hold, nowMs)) hold.askToEnd('retry');
      const cause = response === 'off' ? 'off' : hold.dueCause(nowMs, restartAfterMs);
      if (cause === undefined) continue;
      if (cause === 'retry') this.backoff.restarted(nowMs);
      if (hold === this.responder.timeout) this.rtcpTimeout.heard(nowMs);
      this.responder.release(hold, cause, nowMs);
    }
  }

  /** This process stood still for `stallMs`. What the reports say of that time is not the network's doing. */
  stalled(stallMs: number, nowMs: number): void {
    this.rtcpTimeout.excuse(stallMs);
    for (const flow of this.bySsrc.values()) {
      flow.meter.roundTrip.forgetSenderReports();
      if (flow.isJudged) flow.rules.restart(nowMs);
    }
  }

  /** Call after a change of `response`. */
  responseChanged(nowMs: number): void {
    for (const flow of this.bySsrc.values()) {
      if (flow.reduced && this.settings.response !== 'reduce')
        this.responder.lift(flow.reduced, 'off', nowMs);
      if (flow.hold === undefined) flow.rules.restart(nowMs);
    }
    this.rtcpTimeout.heard(nowMs);
    this.advance(nowMs);
  }

  /** An RTCP timeout needs none: it ends when a report comes. */
  private passesTrial(hold: Hold<Name>, nowMs: number): boolean {
    const { settings } = this;
    if (!settings.retry || settings.response === 'observe' || hold === this.responder.timeout) {
      hold.retry = undefined;
      return false;
    }
    hold.retry ??= this.backoff.retryFor(hold.finding.intervalMs, hold.trippedAtMs);
    return hold.retry.advance(nowMs, () => {
      const isRepaired = [...hold.flows].some(
        ({ meter: { residual } }) => residual.isKnown(nowMs) && !residual.isExcessive,
      );
      return new Trial(settings, settings.usabilityLossFraction * (isRepaired ? REPAIRABLE : 1));
    });
  }

  private isOurFeedback({ hasFeedback, feedbackSsrcs }: RtcpDigest): boolean {
    return hasFeedback && (feedbackSsrcs.length === 0 || feedbackSsrcs.some((ssrc) => this.bySsrc.has(ssrc)));
  }

  /** Says whether the block is about packets that were sent. */
  private readBlock(
    flow: Flow<Name>,
    block: ReportBlock,
    reporter: number | undefined,
    timeMs: number,
  ): boolean {
    const interval = flow.meter.read(block, timeMs);
    if (interval === undefined) return false;
    flow.mentionedInRound = this.roundRobin.round;
    flow.reporter = reporter;
    flow.watchOutage(interval, timeMs);
    flow.trial?.readBlock(block, flow.meter.roundTrip.latestMs ?? 0);
    if (!flow.isJudged) return true;
    if (this.isPaused) flow.rules.excuseSilence();
    const { findings, good } = flow.rules.judge(interval, timeMs);
    this.act(flow, findings, timeMs);
    this.listener.ceiling?.(flow.name, flow.rules.ceilingBitsPerSecond);
    const settles = good || (findings.length > 0 && !findings.some((finding) => finding.tripped));
    if (settles && flow.reduced && flow.isJudged) this.responder.adapt(flow.reduced, good, timeMs);
    return true;
  }

  private judgeOmissions(reporter: number, timeMs: number): void {
    const omitted = [...this.bySsrc.values()].filter(
      (flow) => flow.mentionedInRound !== this.roundRobin.round - 1,
    );
    for (const flow of omitted) {
      // An outage spares no stream.
      if (omitted.length === this.bySsrc.size) flow.watchOutage(undefined, timeMs);
      if (reporter === flow.reporter) flow.meter.freshness.noNews();
      if (!flow.isJudged || this.isPaused) continue;
      const finding = flow.rules.judgeOmission(timeMs, reporter === flow.reporter);
      if (finding) this.act(flow, [finding], timeMs);
    }
  }

  private act(flow: Flow<Name>, findings: readonly Finding[], nowMs: number): void {
    const trip = findings.find((finding) => finding.tripped);
    if (trip) return this.responder.trip(flow, trip, nowMs);
    for (const finding of findings) this.listener.warning(flow.name, finding);
  }
}
