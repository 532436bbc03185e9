/** Each copy has to be compiled and warmed up, so a process with thousands of links shares the originals. */
const MAX_COPIES = 500;
let copies = 0;

/**
 * Calls `make`, compiled afresh. V8 learns what a call reaches once for each piece of source, so code that
 * all links share calls blind, where a link's own copy inlines the element behind it.
 *
 * `make` may use only its parameters and globals, and may do nothing but return a function.
 */
export function ownCopy<Args extends unknown[], Made>(make: (...args: Args) => Made, ...args: Args): Made {
  if (copies >= MAX_COPIES) return make(...args);
  try {
    // V8 would give the same code for the same text, so each is numbered.
    const copy = new Function(`return ${make.toString()} // ${copies++}`)() as typeof make;
    return copy(...args);
  } catch {
    // Node was told to compile no strings, or a coverage tool has put its own names into the source.
    return make(...args);
  }
}
