import { NONE } from '../../media/none.js';

/** The warning array of the paper's Figure 1: which of the last few intervals drew a warning. */
export class WarningWindow {
  warnings = 0;
  /** From the start of the oldest interval with a warning to the end of the newest interval. */
  spanMs = 0;
  private intervals: readonly { readonly warned: boolean; readonly durationMs: number }[] = NONE;

  add(warned: boolean, durationMs: number, size: number): void {
    // Intervals before the first warning play no part.
    if (!warned && this.warnings === 0) return;
    const recent = [...this.intervals, { warned, durationMs }].slice(-size);
    const oldest = recent.findIndex((interval) => interval.warned);
    this.intervals = oldest < 0 ? [] : recent.slice(oldest);
    this.warnings = this.intervals.filter((interval) => interval.warned).length;
    this.spanMs = this.intervals.reduce((total, interval) => total + interval.durationMs, 0);
  }

  clear(): void {
    this.warnings = 0;
    this.spanMs = 0;
    this.intervals = NONE;
  }
}
