export interface Target {
  /** The longest input worth trying. */
  readonly maxBytes: number;
  /** Whole inputs to start from. */
  seeds(): (Uint8Array | string)[];
  /** Words for the fuzzer to splice in, where chance would never spell them. */
  readonly words?: readonly string[];
  /** Throws if a property does not hold for this input. */
  check(data: Buffer): void | Promise<void>;
}
