// Written by `npm run generate`.
export { breakerFilter } from './breaker-filter.js';
export { link } from './link.js';
export { rateLimiter } from './rate-limiter.js';
export { rtcpParser } from './rtcp-parser.js';
export { rtpParser } from './rtp-parser.js';
export { tcpFlow } from './tcp-flow.js';
export { testSource } from './test-source.js';
