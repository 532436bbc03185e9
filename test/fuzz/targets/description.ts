import { jsonSource } from '../../../src/core/description/json.js';
import { decodeText } from '../../../src/core/text-file.js';
import { checkCompiles, SHIPPED, WORDS } from '../compile.js';
import type { Target } from '../target.js';

const SMALL = [
  '{"params":{"r":{"default":"${env:RATE:-2Mbit/s}"}},"elements":{"a":{"type":"test-source","rate":"${r}"},"b":{"type":"link","changes":[{"at":"1s","loss":0.1}]}},"links":["a ! b"],"outputs":{"out":"b"}}',
  '{"modules":["./m.js"], // note\n"elements":{"a":{"type":"./self.json","onError":"restart","if":true}},}',
  '{"clock":"virtual","elements":{"p":{"type":"rtp-parser","clockRate":{"96":90000}}},"inputs":{"in?":["p.in"]}}',
];

/** A plan with distinct ids, or a DescriptionError that points into the text. */
export const target: Target = {
  maxBytes: 2000,
  words: WORDS,
  seeds: () => [...SMALL, ...[...SHIPPED.values()].filter((text) => text.length < 1500)],
  check(data) {
    const text = decodeText(data);
    return checkCompiles((problems) => jsonSource(text, 'self.json', '/', problems), text);
  },
};
