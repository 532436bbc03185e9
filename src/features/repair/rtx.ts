// The retransmission packet (RFC 4588 section 4): the original's header under another SSRC, payload type and
// sequence number, then the original's number (OSN) and its payload.
import { allocate, readUint16, view, writeUint16, writeUint32 } from '../../wire/bytes.js';
import { LABEL_BYTES, restoreHeader, writeLabel } from '../../wire/label.js';
import { PADDING, parseRtp, RTP_HEADER_BYTES, type RtpHeader } from '../../wire/rtp.js';

const OSN_BYTES = 2;
export const MAX_RTX_OVERHEAD_BYTES = OSN_BYTES + LABEL_BYTES;

type Identity = Pick<RtpHeader, 'ssrc' | 'payloadType'>;

function identify(data: Uint8Array, { ssrc, payloadType }: Identity): void {
  data[0] &= ~PADDING;
  data[1] = (data[1] & 0x80) | payloadType;
  writeUint32(data, 8, ssrc);
}

/** With a label, the original's padding stays in the payload, so that the very same packet can be restored. */
export function wrapRtx(
  original: Uint8Array,
  header: Identity & Pick<RtpHeader, 'sequence'>,
  labelled: boolean,
): Uint8Array {
  const { payloadOffset, payloadBytes, sequence } = parseRtp(original) as RtpHeader;
  const end = labelled ? original.length : payloadOffset + payloadBytes;
  const data = allocate(end + OSN_BYTES + (labelled ? LABEL_BYTES : 0));
  data.set(view(original, 0, payloadOffset));
  identify(data, header);
  writeUint16(data, 2, header.sequence);
  writeUint16(data, payloadOffset, sequence);
  data.set(view(original, payloadOffset, end), payloadOffset + OSN_BYTES);
  if (labelled) writeLabel(data, 'retransmission', original);
  return data;
}

/** A packet of padding alone, which only asks for feedback. `original` is any packet of the stream. */
export function emptyRtx(original: Uint8Array, header: Identity & Pick<RtpHeader, 'sequence'>): Uint8Array {
  const data = allocate(RTP_HEADER_BYTES + LABEL_BYTES);
  data.set(view(original, 0, RTP_HEADER_BYTES));
  // The version, with no CSRC, extension or marker.
  writeUint16(data, 0, 0x8000);
  identify(data, header);
  writeUint16(data, 2, header.sequence);
  writeLabel(data, 'retransmission', original);
  return data;
}

/** Gives nothing for a packet of padding alone, with which browsers probe a path. */
export function originalSequence(rtx: Uint8Array, header: RtpHeader): number | undefined {
  return header.payloadBytes < OSN_BYTES ? undefined : readUint16(rtx, header.payloadOffset);
}

/** The original packet. `original` is what signalling says of it; unless given, the label says it. */
export function unwrapRtx(rtx: Uint8Array, header: RtpHeader, original?: Identity): Uint8Array | undefined {
  const { payloadOffset, payloadBytes } = header;
  const sequence = originalSequence(rtx, header);
  if (sequence === undefined) return undefined;
  const data = allocate(payloadOffset + payloadBytes - OSN_BYTES);
  data.set(view(rtx, 0, payloadOffset));
  data.set(view(rtx, payloadOffset + OSN_BYTES, payloadOffset + payloadBytes), payloadOffset);
  writeUint16(data, 2, sequence);
  if (original) identify(data, original);
  else restoreHeader(data, rtx);
  return data;
}
