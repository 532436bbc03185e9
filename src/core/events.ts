/** `data` marks a steady series of figures, which logs for people leave out. */
export type EventLevel = 'data' | 'info' | 'warning' | 'error';

export interface EventDeclaration {
  readonly description: string;
  /** `info` unless given. */
  readonly level?: EventLevel;
}

/** Plain data only. `message` says it in words, for people. */
export interface EventFields {
  readonly message?: string;
  readonly [field: string]: unknown;
}

export interface PipelineEvent extends EventFields {
  /** Seconds on the pipeline's clock. */
  readonly time: number;
  /** The element's id, with the ids of its bins before it (`rtp/breaker`), or `pipeline`. */
  readonly element: string;
  readonly type: string;
  readonly level: EventLevel;
}
