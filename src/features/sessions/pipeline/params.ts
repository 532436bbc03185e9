/** The params that a leg's description is given, by name. */
export type Params = Readonly<Record<string, unknown>>;
