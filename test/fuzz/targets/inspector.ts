import assert from 'node:assert/strict';
import { Packr } from 'msgpackr';
import { decodeRequest } from '../../../src/inspector/requests.js';
import type { Target } from '../target.js';

const packr = new Packr({ useRecords: false });
const REQUESTS = [
  { type: 'watch', id: 1, samples: false, dataEvents: true },
  { type: 'history' },
  { type: 'tap', id: 70_000, pads: ['rtp/parse.out'], payload: true, perSecond: 10 },
  { type: 'untap', tap: 2 },
  { type: 'reset', stream: 'rtp/out/1' },
  { type: 'set', option: 'rtp/pace.rate', value: { a: [1.5, null, -3, 'x'] } },
];

/** It never throws, and a request that is accepted in one encoding is accepted in both. */
export const target: Target = {
  maxBytes: 1000,
  seeds: () => REQUESTS.flatMap((request) => [JSON.stringify(request), Buffer.from(packr.pack(request))]),
  check(data) {
    for (const isBinary of [false, true]) {
      const decoded = decodeRequest(data, isBinary);
      if ('problem' in decoded) {
        assert.match(decoded.problem, /^Bad request: /);
        continue;
      }
      assert('request' in decodeRequest(Buffer.from(JSON.stringify(decoded.request)), false));
      assert('request' in decodeRequest(packr.pack(decoded.request), true));
    }
    assert.deepEqual(Object.keys(Object.prototype), []);
  },
};
