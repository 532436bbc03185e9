// Peers that send SRs but no RTP: one about to start, or one that an RTCP timeout has stopped.
import type { Address } from '../../wire/address.js';
import type { RtcpPacket } from '../../wire/rtcp/types.js';
import { emptyReport, totalBytes } from './compound.js';
import { REPLY_SHARE } from './receiver-session.js';
import { ReplyBudget } from './reply-budget.js';

const MAX_CALLERS = 1024;
/** An SR often runs just ahead of the first packets, and then needs no answer of its own. */
const ANSWER_DELAY_MS = 250;
const ANSWER_SPACING_MS = 2000;
const FORGET_AFTER_MS = 15_000;

/** A datagram with an SR or a stop notice that belongs to no stream. */
export interface Call {
  /** The compact NTP time of its SR. */
  readonly lastSr: number;
  readonly timeMs: number;
  readonly from: Address | undefined;
  readonly to: Address | undefined;
  readonly ssrc: number;
  readonly cname: string | undefined;
}

export interface Answer {
  readonly call: Call;
  readonly packets: RtcpPacket[];
}

interface Caller {
  call: Call;
  readonly budget: ReplyBudget;
  notBeforeMs: number;
  isWaiting: boolean;
}

export class Callers {
  /** By SSRC and host, and then one for each port. */
  private readonly callers = new Map<string, Caller[]>();
  size = 0;

  constructor(
    private readonly ssrc: number,
    private readonly cname: string,
  ) {}

  /** With the table full the answer is given at once, so that a flood locks nobody out. */
  hear(call: Call, bytes: number): Answer | undefined {
    const key = keyOf(call.from, call.ssrc);
    const namesakes = this.callers.get(key) ?? [];
    const known = namesakes.find((each) => each.call.from?.port === call.from?.port);
    const caller = known ?? { call, budget: new ReplyBudget(REPLY_SHARE), notBeforeMs: 0, isWaiting: false };
    caller.call = call;
    caller.budget.earn(bytes);
    if (!caller.isWaiting) caller.notBeforeMs = Math.max(caller.notBeforeMs, call.timeMs + ANSWER_DELAY_MS);
    caller.isWaiting = true;
    if (known) return undefined;
    if (this.size >= MAX_CALLERS) return this.answer(caller);
    this.callers.set(key, [...namesakes, caller]);
    this.size++;
    return undefined;
  }

  /** Hands over the call that goes with a new stream from `source`. */
  claim(source: Address | undefined, ssrc: number): Call | undefined {
    const key = keyOf(source, ssrc);
    const namesakes = this.callers.get(key) ?? [];
    const atPort = (step: number): Caller | undefined =>
      namesakes.find(({ call }) => source && call.from?.port === source.port + step);
    const caller = atPort(0) ?? atPort(1) ?? namesakes.at(-1);
    if (caller) this.remove(key, caller);
    return caller?.call;
  }

  /** The answers that are due. Call it a few times a second while there are callers. */
  poll(nowMs: number): Answer[] {
    const answers: Answer[] = [];
    for (const [key, namesakes] of this.callers) {
      for (const caller of namesakes) {
        if (caller.isWaiting && nowMs >= caller.notBeforeMs) {
          caller.notBeforeMs = nowMs + ANSWER_SPACING_MS;
          answers.push(this.answer(caller));
        }
        if (nowMs - caller.call.timeMs > FORGET_AFTER_MS) this.remove(key, caller);
      }
    }
    return answers;
  }

  /** A lone SR pays for an empty RR, though not for our CNAME. */
  private answer(caller: Caller): Answer {
    const packets = emptyReport(this.ssrc, this.cname);
    if (totalBytes(packets) > caller.budget.availableBytes) packets.pop();
    caller.budget.spend(totalBytes(packets));
    caller.isWaiting = false;
    return { call: caller.call, packets };
  }

  private remove(key: string, caller: Caller): void {
    const rest = this.callers.get(key)?.filter((each) => each !== caller) ?? [];
    if (rest.length > 0) this.callers.set(key, rest);
    else this.callers.delete(key);
    this.size--;
  }
}

function keyOf(address: Address | undefined, ssrc: number): string {
  return `${ssrc} ${address?.host}`;
}
