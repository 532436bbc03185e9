import type { Clock } from '../clock/clock.js';
import type { EventFields } from '../events.js';

const SUMMARY_INTERVAL_MS = 10_000;
const MAX_CODES = 64;

/** Passes on the first warning of a kind at once, and the rest as one summary every ten seconds. */
export class WarningSummary {
  private readonly recent = new Map<string, { message: string; count: number }>();

  constructor(
    private readonly clock: Clock,
    private readonly emit: (fields: EventFields) => void,
  ) {}

  warn(givenCode: string, message: string): void {
    const code = this.recent.size < MAX_CODES || this.recent.has(givenCode) ? givenCode : 'other';
    const repeats = this.recent.get(code);
    if (repeats) {
      repeats.message = message;
      repeats.count++;
      return;
    }
    this.beQuiet(code);
    this.emit({ code, count: 1, message });
  }

  flush(): void {
    for (const code of [...this.recent.keys()]) this.summarise(code);
  }

  private beQuiet(code: string): void {
    this.recent.set(code, { message: '', count: 0 });
    this.clock.after(SUMMARY_INTERVAL_MS, () => this.summarise(code) && this.beQuiet(code));
  }

  private summarise(code: string): boolean {
    const { message = '', count = 0 } = this.recent.get(code) ?? {};
    this.recent.delete(code);
    if (count > 0)
      this.emit({ code, count, message: count > 1 ? `${message} (${count} more times)` : message });
    return count > 0;
  }
}
