// Why a receiver's streams have stopped, from what their senders say and what still comes.
import type { ElementContext } from '../../../core/context.js';
import type { RtcpDatagram, RtpPacket } from '../../../media/packets.js';
import { NOTICE_INTERVAL_MS, type StopNotice, stopNotice } from '../../../media/stop-notice.js';
import type { RtpStream, StreamStatus } from '../../../media/stream.js';
import type { Address } from '../../../wire/address.js';

/** Silence counts from this long, or so many of the stream's usual gaps if it is sparse. */
const SILENT_MS = 2000;
const SILENT_GAPS = 3;
/** Packets this close together are of one frame. */
const BURST_MS = 10;
const NOTICE_LASTS_MS = 2.5 * NOTICE_INTERVAL_MS;
/** Reports come up to 6.2 s apart, and one may be lost. */
const REPORT_LASTS_MS = 13_000;
/** A stopped stream is shown for this long after the last sign of it, which outlasts the parser's stream. */
const FORGET_MS = 60_000;
/** More packets than this between two notices are no probes: the pause has ended. */
const MOST_PROBES = 30;
const MAX_STREAMS = 1000;

interface Watched {
  stream: RtpStream;
  packetMs: number;
  gapMs: number;
  lastGapMs: number;
  reportMs: number;
  /** When the notice before the latest came. */
  earlierNoticeMs: number;
  notice: (StopNotice & { readonly timeMs: number; packetsSince: number }) | undefined;
  told: Stop | undefined;
  /** Its host has begun another since its last packet, as an encoder or a sender does when it restarts. */
  isReplaced: boolean;
}

interface Stop {
  readonly cause: string;
  readonly reason: string;
}

function explain({ cause, detail }: StopNotice): Stop {
  if (cause === 'path-full') return { cause, reason: `The sender has paused it, since ${detail}` };
  const reason =
    cause === 'no-feedback'
      ? 'The sender has paused it, because our feedback does not reach it'
      : `The sender's ${cause} breaker has tripped: ${detail}. The sender tries again when the path has room`;
  return { cause, reason };
}

function stopOf(
  { packetMs, gapMs, reportMs, notice, earlierNoticeMs }: Watched,
  nowMs: number,
): Stop | undefined {
  // As an outage ends, one notice of the pause may arrive just ahead of the media.
  const isPassing = notice?.cause === 'no-feedback' && notice.timeMs - earlierNoticeMs > NOTICE_LASTS_MS;
  if (notice && !isPassing && nowMs - notice.timeMs < NOTICE_LASTS_MS) return explain(notice);
  if (nowMs - packetMs < Math.max(SILENT_MS, SILENT_GAPS * gapMs)) return undefined;
  if (reportMs - packetMs > SILENT_MS && nowMs - reportMs < REPORT_LASTS_MS)
    return {
      cause: 'no-media',
      reason: "The sender's reports arrive, but no media: its source may be silent",
    };
  return {
    cause: 'silence',
    reason: 'Nothing arrives: the path is down, or the sender or its source has stopped',
  };
}

/** RTCP may come from another port than the media. V8 would keep a decimal number's text in a cache. */
function keyOf(from: Address | undefined, ssrc: number): string {
  return `${from?.host} ${ssrc.toString(16)}`;
}

export class Stops {
  /** By stream id, which a stream keeps if it comes back. */
  private readonly watched = new Map<string, Watched>();
  private readonly bySender = new Map<string, Watched>();

  constructor(private readonly context: ElementContext) {}

  get size(): number {
    return this.watched.size;
  }

  addPacket({ stream, timeMs }: RtpPacket): void {
    const entry = this.watched.get(stream.id);
    if (entry === undefined) return this.add(stream, timeMs);
    // The shorter of the last two, so that one outage does not make a stream sparse.
    const gapMs = timeMs - entry.packetMs;
    if (gapMs > BURST_MS) [entry.gapMs, entry.lastGapMs] = [Math.min(gapMs, entry.lastGapMs), gapMs];
    if (entry.notice?.cause === 'no-feedback' && ++entry.notice.packetsSince > MOST_PROBES)
      entry.notice = undefined;
    entry.stream = stream;
    entry.packetMs = Math.max(entry.packetMs, timeMs);
    entry.isReplaced = false;
  }

  readRtcp({ packets, from, timeMs }: RtcpDatagram): void {
    const named = (ssrcs: readonly number[]): Watched[] =>
      ssrcs.flatMap((ssrc) => this.bySender.get(keyOf(from, ssrc)) ?? []);
    for (const packet of packets) {
      if (packet.type === 'sr') for (const entry of named([packet.ssrc])) entry.reportMs = timeMs;
      if (packet.type === 'bye') for (const { stream } of named(packet.ssrcs)) this.leave(stream);
      const notice = stopNotice.read(packet);
      if (notice === undefined) continue;
      for (const entry of named(notice.ssrcs)) {
        entry.earlierNoticeMs = entry.notice?.timeMs ?? -Infinity;
        entry.notice = { ...notice, timeMs, packetsSince: 0 };
      }
    }
  }

  check(nowMs: number): void {
    for (const [id, entry] of this.watched) {
      const { stream, told, packetMs, reportMs, notice } = entry;
      const stop = (entry.told = stopOf(entry, nowMs));
      const isGone = stream.ended && stop?.cause === 'silence';
      if (isGone || (stop && entry.isReplaced && !notice)) {
        this.forget(stream);
        continue;
      }
      const fields = { stream: id, ssrc: stream.ssrc };
      if (stop && stop.cause !== told?.cause) {
        const message = `Stream ${id} has stopped. ${stop.reason}`;
        this.context.emit('stream.stopped', { ...fields, cause: stop.cause, message });
      }
      if (told && !stop)
        this.context.emit('stream.resumed', { ...fields, message: `Stream ${id} flows again` });
      if (nowMs - Math.max(packetMs, reportMs, notice?.timeMs ?? 0) > FORGET_MS) this.forget(stream);
    }
  }

  *statuses(): Iterable<StreamStatus> {
    for (const [id, { stream, told }] of this.watched)
      if (told) yield { stream: id, ssrc: stream.ssrc, direction: 'receive', stoppedReason: told.reason };
  }

  private add(stream: RtpStream, packetMs: number): void {
    if (this.watched.size >= MAX_STREAMS) return;
    for (const old of this.watched.values())
      old.isReplaced ||= old.stream.source?.host === stream.source?.host;
    const never = { reportMs: -Infinity, earlierNoticeMs: -Infinity };
    const entry = {
      stream,
      packetMs,
      gapMs: 0,
      lastGapMs: Infinity,
      ...never,
      notice: undefined,
      told: undefined,
      isReplaced: false,
    };
    this.watched.set(stream.id, entry);
    this.bySender.set(keyOf(stream.source, stream.ssrc), entry);
  }

  private leave(stream: RtpStream): void {
    const { id, ssrc } = stream;
    this.context.emit('stream.left', { stream: id, ssrc, message: `The sender has ended stream ${id}` });
    this.forget(stream);
  }

  private forget({ id, source, ssrc }: RtpStream): void {
    const key = keyOf(source, ssrc);
    if (this.bySender.get(key) === this.watched.get(id)) this.bySender.delete(key);
    this.watched.delete(id);
  }
}
