import assert from 'node:assert/strict';
import { encodeRtp, parseRtp, readCsrcs, readExtensions } from '../../../src/wire/index.js';
import { rtpSamples } from '../datagrams.js';
import type { Target } from '../target.js';

function fieldsOf(data: Uint8Array) {
  const header = parseRtp(data);
  if (!header) return undefined;
  const { payloadOffset, payloadBytes, ...fields } = header;
  assert(payloadOffset >= 12 && payloadBytes >= 0 && payloadOffset + payloadBytes <= data.length);
  return {
    ...fields,
    payload: Buffer.from(data.subarray(payloadOffset, payloadOffset + payloadBytes)),
    csrcs: readCsrcs(data),
    extensions: readExtensions(data).map((each) => ({ ...each, data: Buffer.from(each.data) })),
  };
}

/** What is read lies within the packet, reads the same once written, and agrees with a capture cut short. */
export const target: Target = {
  maxBytes: 1500,
  seeds: rtpSamples,
  check(data) {
    const fields = fieldsOf(data);
    if (!fields) return;
    assert.deepEqual(fieldsOf(encodeRtp(fields)), fields);
    const start = data.subarray(0, Math.max(12, fields.sequence % data.length));
    assert.equal(parseRtp(start, data.length)?.ssrc, fields.ssrc);
    assert(readCsrcs(start).length <= fields.csrcs.length);
    assert(readExtensions(start).length <= fields.extensions.length);
  },
};
