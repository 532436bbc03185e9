// The two SSRCs that open a feedback message, before its FCI (RFC 4585 section 6.1).
import { readUint32, writeUint32 } from '../bytes.js';

interface FeedbackSsrcs {
  readonly ssrc: number;
  readonly mediaSsrc: number;
}

export const FCI_OFFSET = 8;

export function readSsrcs(body: Uint8Array): FeedbackSsrcs {
  return { ssrc: readUint32(body, 0), mediaSsrc: readUint32(body, 4) };
}

export function writeSsrcs(body: Uint8Array, { ssrc, mediaSsrc }: FeedbackSsrcs): void {
  writeUint32(body, 0, ssrc);
  writeUint32(body, 4, mediaSsrc);
}

/** Whether the FCI is one or more whole entries. */
export function holdsEntries(body: Uint8Array, entryBytes: number): boolean {
  return body.length > FCI_OFFSET && (body.length - FCI_OFFSET) % entryBytes === 0;
}
