/** A computation that pauses now and then, so that its caller can let other things run. */
export type Work<Result = void> = Generator<void, Result, void>;

/** Paces work by a count of what was done and not by a clock, so that a run repeats exactly. */
export class Effort {
  private spent = 0;

  /** Whether it is time to pause. A unit is about one comparison of two flows. */
  spend(units: number): boolean {
    this.spent += units;
    if (this.spent < 200) return false;
    this.spent = 0;
    return true;
  }
}
