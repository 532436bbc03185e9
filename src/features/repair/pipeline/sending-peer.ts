// What a receiver knows of one sender: whether it repairs, with what latency, and how far away it is.
import { Quota } from '../../../media/quota.js';
import { Rota } from '../../../media/rota.js';
import { agreeLatencyMs, roundMs, usableMs } from '../latency.js';
import { type Greeting, MAX_OUTCOMES } from './greeting.js';
import type { RepairedStream } from './repaired-stream.js';

const FIRST_RTT_MS = 100;
/** One small packet can show a gap of thousands. Asking for them all would leave no time for any other stream. */
const [WANTED_PER_SECOND, MOST_WANTED] = [10_000, 4096];
/** Work that is this late shows that the process stood still. */
export const STALL_MS = 50;
/** The sender hears how repair is going this often while packets are being lost, and this often otherwise. */
const ANSWER_GAP_MS = 1000;
const QUIET_ANSWER_GAP_MS = 5000;
/** About as long as a loss shows in the figures. */
const LOSSY_FOR_MS = 10_000;
/** Another rtpipe resends a packet once a round trip however often it is asked, so a lost NACK is cheap to make up for. */
const ECHOES = 3;
/** Of a crowd, an answer looks at so many streams in turn, beside those that were the worst before. */
const STREAMS_PER_ANSWER = 500;

export interface ReceiverSettings {
  readonly givenLatencyMs: number | undefined;
  readonly isConstant: boolean;
  /** Gaps are waited for also where nothing will be resent. */
  readonly alwaysWaits: boolean;
  /** Signalling says that senders take NACK. */
  readonly nacks: boolean;
  /** The payload type that each RTX payload type repairs. */
  readonly rtx: Readonly<Record<string, number>>;
}

export class SendingPeer {
  readonly streams = new Map<number, RepairedStream>();
  hasGreeted = false;
  latencyMs: number;
  rttMs = FIRST_RTT_MS;
  isRttKnown = false;
  /** When it is next told how repair is going. */
  answerMs = Infinity;
  graceEndMs = -Infinity;
  private readonly rota = new Rota(this.streams);
  private readonly wanted = new Quota(WANTED_PER_SECOND, MOST_WANTED);
  private worst: RepairedStream[] = [];
  private missedMs = -Infinity;
  private answeredMs = -Infinity;

  constructor(private readonly settings: ReceiverSettings) {
    this.latencyMs = agreeLatencyMs(settings.givenLatencyMs, undefined);
  }

  get resends(): boolean {
    return this.hasGreeted || this.settings.nacks;
  }

  /** If not, its packets pass as they come. */
  get isWaitedFor(): boolean {
    return this.resends || this.settings.alwaysWaits || this.settings.isConstant;
  }

  get waitMs(): number {
    return this.isWaitedFor ? usableMs(this.latencyMs) : 0;
  }

  get echoes(): number {
    return this.hasGreeted ? ECHOES : 1;
  }

  greeted({ latencyMs, rttMs, asks }: Greeting): void {
    if (asks || !this.hasGreeted) this.answerMs = 0;
    this.hasGreeted = true;
    this.latencyMs = agreeLatencyMs(this.settings.givenLatencyMs, latencyMs);
    if (rttMs !== undefined) [this.rttMs, this.isRttKnown] = [rttMs, true];
  }

  /** Those that an answer tells of: the ones that repair serves worst. */
  worstStreams(nowMs: number): readonly RepairedStream[] {
    const earlier = this.worst.filter(({ stream }) => !stream.ended);
    const losses = Array.from(new Set([...this.rota.take(STREAMS_PER_ANSWER), ...earlier]), (source) => ({
      source,
      loss: source.outcome.residualLossFraction(nowMs) ?? 0,
    }));
    losses.sort((a, b) => b.loss - a.loss);
    return (this.worst = losses.slice(0, MAX_OUTCOMES).map(({ source }) => source));
  }

  answered(nowMs: number): void {
    this.answeredMs = nowMs;
    this.answerMs = nowMs + (nowMs - this.missedMs < LOSSY_FOR_MS ? ANSWER_GAP_MS : QUIET_ANSWER_GAP_MS);
  }

  /** Gives how many of them may be asked for. */
  missed(packets: number, nowMs: number): number {
    this.missedMs = nowMs;
    if (this.hasGreeted) this.answerMs = Math.min(this.answerMs, this.answeredMs + ANSWER_GAP_MS);
    return this.wanted.take(nowMs, packets);
  }

  /** What was resent meanwhile may be unread, or never asked for. So there is time for two more rounds. */
  stoodStill(nowMs: number): void {
    if (this.resends && !this.settings.isConstant)
      this.graceEndMs = nowMs + Math.min(this.waitMs, 2 * roundMs(this.rttMs) + STALL_MS);
  }

  /** From a first NACK to the packet. That is too long if either was lost, so short samples weigh more. */
  addRoundTrip(sampleMs: number): void {
    if (this.hasGreeted) return;
    this.rttMs += (sampleMs - this.rttMs) / (!this.isRttKnown ? 1 : sampleMs < this.rttMs ? 2 : 16);
    this.isRttKnown = true;
  }
}
