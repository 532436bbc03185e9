// The text of SDES and BYE: one byte of length, then UTF-8 (RFC 3550 section 6.5).
import { view } from '../bytes.js';

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
const encoder = new TextEncoder();
const scratch = new Uint8Array(255);

/** Gives nothing if the text runs past the body. */
export function readText(body: Uint8Array, offset: number): string | undefined {
  const end = offset + 1 + body[offset];
  return end <= body.length ? decoder.decode(view(body, offset + 1, end)) : undefined;
}

/** With the length byte. Text past 255 bytes is cut, between characters. */
export function textBytes(text: string): number {
  return 1 + encoder.encodeInto(text, scratch).written;
}

/** Returns the offset after the text. */
export function writeText(body: Uint8Array, offset: number, text: string): number {
  const { written } = encoder.encodeInto(text, scratch);
  body[offset] = written;
  body.set(view(scratch, 0, written), offset + 1);
  return offset + 1 + written;
}
