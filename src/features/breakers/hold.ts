import type { Finding } from './findings.js';
import type { Flow, StreamName } from './flow.js';
import type { Retry } from './retry.js';

export type ResumeCause = 'reports' | 'reset' | 'restart' | 'retry' | 'recovered' | 'off';

/** Section 4.5: one trip, the streams that it stops, and when they may go on. */
export class Hold<Name extends StreamName = StreamName> {
  readonly flows = new Set<Flow<Name>>();
  /** How many streams have begun under it. */
  newcomers = 0;
  /** The end of the triggering interval. Nothing restarts before it. */
  readonly notBeforeMs: number;
  /** Set if trials may end it. */
  retry: Retry | undefined = undefined;
  /** Why it is to end, once it may. */
  private asked: ResumeCause | undefined = undefined;

  /** @param origin The stream that tripped. The hold outlives it. */
  constructor(
    readonly finding: Finding,
    readonly origin: Name,
    readonly trippedAtMs: number,
  ) {
    this.notBeforeMs = trippedAtMs + finding.intervalMs;
  }

  /** Those that it stops or, once they have all ended, the one that tripped. */
  get streams(): Name[] {
    return this.flows.size > 0 ? [...this.flows].map((flow) => flow.name) : [this.origin];
  }

  /** The stream whose doing it is that `stream` is held. An RTCP timeout is that of each alike. */
  originFor(stream: Name): Name {
    return this.finding.rule === 'rtcp-timeout' ? stream : this.origin;
  }

  askToEnd(cause: ResumeCause): void {
    this.asked ??= cause;
  }

  /** Why it ends now, if it does. */
  dueCause(nowMs: number, restartAfterMs: number | undefined): ResumeCause | undefined {
    if (nowMs < this.notBeforeMs) return undefined;
    const restarts = restartAfterMs !== undefined && nowMs >= this.trippedAtMs + restartAfterMs;
    return this.asked ?? (restarts ? 'restart' : undefined);
  }
}
