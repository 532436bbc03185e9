// What the inspector sends. docs/inspector-protocol.md describes it; requests.ts has what it accepts.
import type { PipelineEvent } from '../core/events.js';
import type { Graph } from '../core/graph.js';
import type { PadCounters } from '../core/runtime/link.js';
import type { PipelineStatus } from '../core/runtime/run.js';
import type { ElementStats } from '../core/runtime/stats.js';
import type { StreamStatus } from '../media/stream.js';

/** Within a version, messages and fields are only ever added. */
export const PROTOCOL_VERSION = 1;

export const SUBPROTOCOLS = { msgpack: 'rtpipe.v1.msgpack', json: 'rtpipe.v1.json' } as const;

export const MEDIA_IS_HIDDEN =
  'Pictures and payloads are off, since the pipeline was started with --hide-media.';

export type Encoding = keyof typeof SUBPROTOCOLS;

export interface Hello {
  readonly type: 'hello';
  readonly version: number;
  /** Differs from run to run, so that a client which reconnects can tell whether its history still holds. */
  readonly run: string;
  readonly allowControl: boolean;
  /** Taps of payloads and of media are refused. */
  readonly hideMedia?: boolean;
  readonly graph: Graph;
  /** The recent ones, oldest first, without those of level `data`. */
  readonly events: readonly PipelineEvent[];
}

/** The whole pipeline at one moment. Counters count from the start. */
export interface Sample {
  readonly type: 'sample';
  /** Seconds on the pipeline's clock. */
  readonly time: number;
  readonly status: PipelineStatus;
  readonly elements: readonly ElementStats[];
  /** In the order of the graph's links. */
  readonly links: readonly PadCounters[];
  /** Where there are too many, those in most trouble. */
  readonly streams: readonly StreamStatus[];
  readonly streamCount: number;
}

/** The figures that are kept over time. */
export const HISTORY_FIELDS = [
  'bitsPerSecond',
  'sentBitsPerSecond',
  'targetBitsPerSecond',
  'queueDelayMs',
  'jitterMs',
  'rttMs',
  'reportedRttMs',
  'lossFraction',
  'residualLossFraction',
  'repairBitsPerSecond',
  'ceFraction',
  'group',
] as const;

export interface HistoryFrame {
  readonly time: number;
  readonly streams: readonly Pick<StreamStatus, 'stream' | (typeof HISTORY_FIELDS)[number]>[];
}

/** One item that left a tapped pad. */
export interface TappedItem {
  readonly time: number;
  /** As `element.pad`. */
  readonly pad: string;
  readonly item: unknown;
  /** How many on this pad were passed over since the last one. */
  readonly skipped: number;
}

/** The item of a tap of media: one RTP packet. */
export interface MediaItem {
  /** In base64. */
  readonly data: string;
  /** Where the pad carries parsed packets: their stream's id and, if known, its codec as `rtp-parser` takes it. */
  readonly stream?: string;
  readonly codec?: string;
}

export type ServerMessage =
  | Hello
  | Sample
  | { readonly type: 'graph'; readonly graph: Graph }
  | { readonly type: 'event'; readonly event: PipelineEvent; readonly skipped: number }
  | ({ readonly type: 'item'; readonly tap: number } & TappedItem)
  | { readonly type: 'reply'; readonly id: number | null; readonly result: unknown }
  | { readonly type: 'error'; readonly id: number | null; readonly message: string };
