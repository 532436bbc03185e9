export { testElement } from './element.js';
export { type Harness, testPipeline } from './harness.js';
