export { type ElementTestOptions, type Items, testElement } from './element.js';
export { type Harness, type TestOptions, testPipeline } from './harness.js';
export { testPacket, type TestPacketFields } from './packets.js';
