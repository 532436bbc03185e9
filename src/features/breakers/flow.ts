import type { Finding } from './findings.js';
import type { Hold } from './hold.js';
import type { Reduction } from './reduction.js';
import type { BreakerSettings } from './settings.js';
import { type ReportInterval, StreamMeter } from './stream-meter.js';
import { StreamRules } from './stream-rules.js';
import type { Trial } from './trial.js';

export interface StreamName {
  readonly id: string;
  readonly ssrc: number;
  /** Set for a stream that is only observed. */
  readonly destination?: unknown;
}

/** A trip that was answered by sending less. */
export interface Reduced<Name extends StreamName> {
  readonly finding: Finding;
  readonly origin: Name;
  readonly reduction: Reduction;
  /** The base layer first. */
  readonly layers: readonly Flow<Name>[];
}

/** One SSRC on a 5-tuple: its measurements, its rules, and what has been done to it. */
export class Flow<Name extends StreamName = StreamName> {
  readonly meter: StreamMeter;
  readonly rules: StreamRules;
  hold: Hold<Name> | undefined = undefined;
  reduced: Reduced<Name> | undefined = undefined;
  /** Infinity for none; 0 for a layer that is dropped. */
  limitBitsPerSecond = Infinity;
  /** The last round of reports that mentioned it, and who made that report. */
  mentionedInRound: number;
  reporter: number | undefined = undefined;

  constructor(
    readonly name: Name,
    private readonly settings: BreakerSettings,
    round: number,
  ) {
    this.meter = new StreamMeter(settings, name.destination !== undefined);
    this.rules = new StreamRules(settings, this.meter);
    this.mentionedInRound = round - 1;
  }

  get trial(): Trial | undefined {
    return this.hold?.retry?.trial;
  }

  get passes(): boolean {
    return this.hold === undefined
      ? this.limitBitsPerSecond > 0
      : this.settings.response === 'observe' || this.trial?.isSending === true;
  }

  get isJudged(): boolean {
    return this.hold === undefined && this.limitBitsPerSecond > 0 && this.settings.response !== 'off';
  }

  /** Ends its media timeout if that was an outage. With no `interval`, a round of reports has left it out. */
  watchOutage(interval: ReportInterval | undefined, timeMs: number): void {
    const { hold } = this;
    if (hold?.finding.rule !== 'media-timeout' || hold.origin.ssrc !== this.name.ssrc) return;
    if (this.rules.showsOutageEnded(interval, hold.finding, timeMs)) hold.askToEnd('reports');
  }
}
