import type { NtpTimestamp } from '../ntp.js';

/** RFC 3550 section 6.4.1. */
export interface ReportBlock {
  readonly ssrc: number;
  /** In 256ths. */
  readonly fractionLost: number;
  /** Signed: duplicates can make it negative. */
  readonly cumulativeLost: number;
  /** Extended with the receiver's count of wraps. */
  readonly highestSequence: number;
  /** In RTP clock ticks. */
  readonly jitter: number;
  /** LSR: the compact NTP time of the last SR, or 0 for none. */
  readonly lastSr: number;
  /** DLSR, in 1/65536 s. */
  readonly delaySinceLastSr: number;
}

export interface ReceiverReport {
  readonly type: 'rr';
  /** In every packet type, `ssrc` is that of the packet's sender. */
  readonly ssrc: number;
  readonly reports: readonly ReportBlock[];
  /** A profile's own bytes after the report blocks. */
  readonly extension?: Uint8Array;
}

export interface SenderReport extends Omit<ReceiverReport, 'type'> {
  readonly type: 'sr';
  readonly ntp: NtpTimestamp;
  readonly rtpTimestamp: number;
  readonly packetCount: number;
  readonly octetCount: number;
}

export interface SdesItem {
  /** 1 is CNAME. */
  readonly type: number;
  readonly text: string;
}

export interface SdesChunk {
  readonly ssrc: number;
  readonly items: readonly SdesItem[];
}

export interface SourceDescription {
  readonly type: 'sdes';
  readonly chunks: readonly SdesChunk[];
}

export interface Bye {
  readonly type: 'bye';
  readonly ssrcs: readonly number[];
  readonly reason?: string;
}

export interface App {
  readonly type: 'app';
  readonly ssrc: number;
  readonly subtype: number;
  /** Four ASCII characters. */
  readonly name: string;
  readonly data: Uint8Array;
}

/** RFC 4585 section 6.2.1. */
export interface Nack {
  readonly type: 'nack';
  readonly ssrc: number;
  readonly mediaSsrc: number;
  readonly sequences: readonly number[];
}

/** RFC 4585 section 6.3.1. */
export interface Pli {
  readonly type: 'pli';
  readonly ssrc: number;
  readonly mediaSsrc: number;
}

/** RFC 5104 section 4.3.1. */
export interface Fir {
  readonly type: 'fir';
  readonly ssrc: number;
  readonly requests: readonly { readonly ssrc: number; readonly sequence: number }[];
}

/** What `num_reports` holds: the count (RFC 8888 erratum 8166), or one less (the RFC as printed). */
export type CcfbDialect = 'count' | 'count-minus-one';

export interface CcfbBlock {
  readonly ssrc: number;
  readonly beginSequence: number;
  /** One 16-bit packet metric block (R, ECN, ATO) for each sequence number. */
  readonly metrics: Uint16Array;
}

/** RFC 8888 section 3.1. */
export interface Ccfb {
  readonly type: 'ccfb';
  readonly ssrc: number;
  readonly blocks: readonly CcfbBlock[];
  /** Compact NTP time. */
  readonly reportTimestamp: number;
  /** How it was read, or how to write it. */
  readonly dialect: CcfbDialect;
}

/** RFC 6679 section 5. All but the ECT counts are 16 bits wide, and all wrap. */
export interface EcnCounts {
  readonly ect0: number;
  readonly ect1: number;
  readonly ce: number;
  readonly notEct: number;
  readonly lost: number;
  readonly duplicates: number;
}

/** RFC 6679 section 5.1. */
export interface EcnFeedback {
  readonly type: 'ecn';
  readonly ssrc: number;
  readonly mediaSsrc: number;
  readonly highestSequence: number;
  readonly counts: EcnCounts;
}

/** RFC 6679 section 5.2. */
export interface XrEcnSummary {
  readonly type: 'ecn-summary';
  readonly summaries: readonly { readonly mediaSsrc: number; readonly counts: EcnCounts }[];
}

export interface XrRawBlock {
  readonly type: 'raw';
  readonly blockType: number;
  /** The whole block, with its header. */
  readonly data: Uint8Array;
}

/** RFC 3611 section 2. */
export interface ExtendedReport {
  readonly type: 'xr';
  readonly ssrc: number;
  readonly blocks: readonly (XrEcnSummary | XrRawBlock)[];
}

/** Any other packet, and one whose body does not fit its type. */
export interface RawRtcp {
  readonly type: 'raw';
  readonly packetType: number;
  /** The header's five-bit count or FMT field. */
  readonly format: number;
  /** The whole packet, with its header. */
  readonly data: Uint8Array;
}

export type RtcpPacket =
  | SenderReport
  | ReceiverReport
  | SourceDescription
  | Bye
  | App
  | Nack
  | Pli
  | Fir
  | Ccfb
  | EcnFeedback
  | ExtendedReport
  | RawRtcp;
