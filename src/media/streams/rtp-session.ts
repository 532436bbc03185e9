import type { ElementContext } from '../../core/context.js';
import { makeAddress } from '../../wire/address.js';
import { readUint32 } from '../../wire/bytes.js';
import { labelKind, labelSsrc } from '../../wire/label.js';
import { looksLikeTs } from '../../wire/mpeg-ts.js';
import { hasValidPadding, parseRtp, type RtpHeader } from '../../wire/rtp.js';
import { asRtp, type Datagram, isRtpPacket, type RtpPacket, sizeOf } from '../packets.js';
import type { StreamStatus } from '../stream.js';
import { SessionFacts, type SessionOptions } from './session-facts.js';
import { announceStreams } from './stream-events.js';
import { StreamTable, type StreamTableOptions } from './stream-table.js';
import { TrackedStream } from './tracked-stream.js';

type Context = ElementContext<string, 'stream.started' | 'stream.ended'>;

/** The name of the element's bin or, if that would not tell two parsers apart, the element's own id. */
export function defaultSessionName(context: Context): string {
  const holders = context.shared('rtp-sessions', () => new Map<string, string>());
  const bin = context.id.replace(/\/[^/]*$/, '');
  if (!holders.has(bin)) {
    holders.set(bin, context.id);
    context.onClose(() => void holders.delete(bin));
  }
  return holders.get(bin) === context.id ? bin : context.id;
}

/** Reads datagrams as packets of one session's streams, and accounts for those that it cannot. */
export class RtpSession {
  readonly table: StreamTable;
  private readonly facts: SessionFacts;

  constructor(
    private readonly options: StreamTableOptions & { readonly strict?: boolean },
    private readonly context: Context,
    facts: SessionOptions = {},
  ) {
    const listener = options.listed === false ? undefined : announceStreams(context);
    const { extensions, rendition, section } = facts;
    const tableOptions = Object.assign({}, options, { facts: { extensions, rendition, section } });
    this.table = new StreamTable(tableOptions, context.clock, context.random, listener);
    this.facts = new SessionFacts(facts);
  }

  read(datagram: Datagram): RtpPacket | undefined {
    const header = parseRtp(datagram.data, sizeOf(datagram));
    if (!header && looksLikeTs(datagram.data)) {
      const advice =
        'Use udp:// in place of rtp:// as the source of `rtpipe send`, or have the encoder send RTP';
      return this.refuse(
        'invalid-rtp',
        `${datagram.from?.text ?? 'Upstream'} sends bare MPEG-TS, not RTP. ${advice}`,
      );
    }
    if (!header || (this.options.strict && !this.isPaddedRightly(datagram, header))) {
      return this.refuse(
        'invalid-rtp',
        `A datagram from ${datagram.from?.text ?? 'upstream'} is not valid RTP`,
      );
    }
    const stream = this.table.find(datagram, header.ssrc) ?? this.begin(datagram, header.ssrc);
    if (!stream) {
      return this.refuse(
        'too-many-streams',
        `A new stream was refused: all ${this.options.maxStreams} places (maxStreams) are in use`,
      );
    }
    if (this.options.direction === 'send' && !stream.acceptsEncoder(datagram)) {
      return this.refuse(
        'ssrc-collision',
        `${datagram.from?.text} is ignored, as it sends SSRC ${header.ssrc}, which ${stream.owner?.address} ` +
          'is using; give each encoder its own SSRC',
      );
    }
    stream.record(datagram, header, this.upstreamOf(datagram));
    this.facts.apply(stream, datagram, header.payloadType);
    return asRtp(datagram, header, stream, stream.classify(header, datagram.timeMs));
  }

  /** Whether RTCP is from the loser of an SSRC collision, whose SR or BYE would pass for the winner's. */
  isFromRival(rtcp: Datagram): boolean {
    if (this.options.direction !== 'send' || !rtcp.from) return false;
    const { host, port, text } = rtcp.from;
    const owner = this.table.find(rtcp, readUint32(rtcp.data, 4))?.owner;
    if (!owner || owner.address === text) return false;
    return owner.isRival(text) || owner.isRival(makeAddress(host, port - 1).text);
  }

  *statuses(): Iterable<StreamStatus> {
    const { direction } = this.options;
    for (const { id, ssrc, source, media, codec, role, packets, bitsPerSecond } of this.table.values()) {
      const facts = { codec: codec?.name, role: role === 'media' ? undefined : role };
      yield { stream: id, ssrc, direction, peer: source?.text, media, ...facts, packets, bitsPerSecond };
    }
  }

  /** Each far end of a sender parses again what its source has. */
  private upstreamOf(datagram: Datagram): TrackedStream | undefined {
    const stream = this.options.direction === 'send' && isRtpPacket(datagram) && datagram.stream;
    return stream instanceof TrackedStream && stream.lastMs === datagram.timeMs ? stream : undefined;
  }

  /** In a capture, the last byte may be cut off or under SRTP. */
  private isPaddedRightly({ data, wireBytes }: Datagram, header: RtpHeader): boolean {
    return (
      hasValidPadding(data, header) || this.options.direction === 'observe' || (wireBytes ?? 0) > data.length
    );
  }

  /** Another rtpipe's repair streams say in each packet what they are. */
  private begin(datagram: Datagram, ssrc: number): TrackedStream | undefined {
    const stream = this.table.add(datagram, ssrc);
    const role = labelKind(datagram.data);
    if (role === 'retransmission' || role === 'fec')
      stream?.describe({ role, protects: this.table.find(datagram, labelSsrc(datagram.data)) });
    return stream;
  }

  private refuse(reason: string, message: string): undefined {
    this.context.drop(reason);
    this.context.warn(reason, message);
    return undefined;
  }
}
