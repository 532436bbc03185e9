import { parseMasterKey, SUITES } from '../../src/features/srtp/master-key.js';

export const keyFor = (suite) =>
  parseMasterKey(Buffer.alloc(SUITES[suite].keyBytes + SUITES[suite].saltBytes, 7).toString('base64'), suite);
