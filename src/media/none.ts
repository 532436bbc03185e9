// For state machines, which may not import the core.
export { NONE } from '../core/runtime/lists.js';
