// What elements tell each other about streams, and the pad formats that carry it.
import { defineFormat, type Format } from '../core/pad.js';
import type { Ecn } from '../wire/ecn.js';
import type { RtpStream } from './stream.js';

/** The fate of one packet. */
export interface PacketResult {
  readonly stream: RtpStream;
  /** Extended past 16 bits. */
  readonly sequence: number;
  readonly bytes: number;
  /** When it was sent. At a sender this is the pipeline's clock; at a receiver, the sender's. */
  readonly sentMs: number;
  readonly received: boolean;
  /** Arrival less `sentMs`, with the unknown offset between the two clocks. Unset if lost or not reported. */
  readonly delayMs: number | undefined;
  /** The mark it arrived with, and the one it left with. */
  readonly ecn: Ecn;
  readonly sentEcn: Ecn;
}

/** What one feedback packet newly said about one stream. */
export interface FeedbackReport {
  readonly stream: RtpStream;
  /** When the feedback arrived. */
  readonly timeMs: number;
  readonly results: readonly PacketResult[];
  readonly rttMs: number | undefined;
  /** Above 0, with no results, when that many feedback packets in a row are overdue (RFC 8888 section 5). */
  readonly missed: number;
  /** Over all streams of its path: what left after the last packet that is known to have arrived. */
  readonly bytesInFlight?: number;
}

export interface RateTarget {
  readonly stream: RtpStream;
  readonly bitsPerSecond: number;
  /** Who asks, such as the element's id. Of the latest targets from several origins, the lowest holds. */
  readonly origin: string;
  /** The share by which a limiter may exceed the target, so that its queue drains (RFC 8698 section 5.2.2). */
  readonly headroom?: number;
  /** The stream's weight when it is coupled with others. 1 unless given. */
  readonly priority?: number;
  /** The most that the stream can use. A coupler gives the rest to others (DR in RFC 8699). */
  readonly desiredBitsPerSecond?: number;
  /** The least that the controller would accept from a coupler. */
  readonly minBitsPerSecond?: number;
}

export interface BottleneckGroup {
  /** Stays the same for as long as the group lasts. */
  readonly id: number;
  readonly streams: readonly RtpStream[];
  /** How much of the recent decisions its pairs of streams spent in it together, from 0 to 1. */
  readonly stability: number;
}

/** One decision on which streams share a bottleneck. A stream in no group crosses none. */
export interface Grouping {
  readonly groups: readonly BottleneckGroup[];
}

/** What the path to one far end can carry. It comes when that changes, and often while it has a limit. */
export interface PathState {
  /** `full` has a queue or loses packets to our own load. `dead` gives no feedback. Random loss leaves it `open`. */
  readonly state: 'open' | 'full' | 'dead';
  /** What it carried when it was last full, or what a probe has shown since. Unset if it never was. */
  readonly capacityBitsPerSecond: number | undefined;
  /** When the first packet left that the far end has had, since it last started. From a gate: since the pause. */
  readonly joinedAtMs?: number;
  /** The rate to keep to, for as long as the path is taken to be narrow. The fields below come with it. */
  readonly limitBitsPerSecond?: number;
  /** Sending no video until then lets the path's queue drain. It changes each time that the limit is lowered. */
  readonly holdUntilMs?: number;
  /** The wait in the path's queue, and the time that resending takes where the path loses packets. */
  readonly queueMs?: number;
  readonly resendMs?: number;
}

/** Asks that the path be filled up to this rate for a moment, to see whether it has room. */
export interface ProbeRequest {
  readonly bitsPerSecond: number;
}

/** What repair adds to the media on one path. */
export interface RepairState {
  /** Its recent bytes over the media's. */
  readonly overheadFraction: number;
  /** The latency that both ends have agreed on. */
  readonly latencyMs: number;
  /** The recent share of each stream that is still missing after repair, where the far end reports it. */
  readonly residualLoss?: ReadonlyMap<RtpStream, number>;
}

/** How long a stream's latest frame must wait in a pacer for the packets before it. */
export interface PacerBacklog {
  readonly stream: RtpStream;
  readonly delayMs: number;
}

function withStreamId(item: { readonly stream: RtpStream }): object {
  return { ...item, stream: item.stream.id, ssrc: item.stream.ssrc };
}

export const packetResult: Format<PacketResult> = defineFormat<PacketResult>({
  name: 'packet-result',
  description: 'The fate of one packet: received or lost, its one-way delay and its ECN mark',
  inspect: withStreamId,
});

export const feedbackReport: Format<FeedbackReport> = defineFormat<FeedbackReport>({
  name: 'feedback-report',
  description: 'The packet results that one feedback packet brought, with the round trip',
  inspect: (report) => ({
    ...withStreamId(report),
    results: report.results.length,
    lost: report.results.filter((result) => !result.received).length,
  }),
});

export const rateTarget: Format<RateTarget> = defineFormat<RateTarget>({
  name: 'rate-target',
  description: 'The bitrate that a stream should keep to; Infinity lifts the limit',
  inspect: withStreamId,
});

export const pacerBacklog: Format<PacerBacklog> = defineFormat<PacerBacklog>({
  name: 'pacer-backlog',
  description: "How long a stream's latest frame waits in a pacer",
  inspect: withStreamId,
});

export const grouping: Format<Grouping> = defineFormat<Grouping>({
  name: 'grouping',
  description: 'Which streams share a bottleneck',
  inspect: ({ groups }) => ({
    groups: groups.map((group) => ({ ...group, streams: group.streams.map((stream) => stream.id) })),
  }),
});

export const pathState: Format<PathState> = defineFormat<PathState>({
  name: 'path-state',
  description: 'Whether the path to a far end is open, full or dead, and what it can carry',
});

export const probeRequest: Format<ProbeRequest> = defineFormat<ProbeRequest>({
  name: 'probe-request',
  description: 'The rate up to which a path should be filled for a moment, to see whether it has room',
});

export const repairState: Format<RepairState> = defineFormat<RepairState>({
  name: 'repair-state',
  description: 'What repair adds to the media, and the latency that it has',
  inspect: ({ residualLoss = [], ...state }) => ({
    ...state,
    residualLoss: Object.fromEntries(Array.from(residualLoss, ([{ id }, loss]) => [id, loss])),
  }),
});
