const settled = Promise.resolve();

/** Puts off writing until the code that is running has sent all it will. */
export class Turn {
  private isReading = false;
  private readonly waiting: (() => void)[] = [];

  /** A reader calls this before it delivers a batch, and `end` after. That is cheaper than a microtask. */
  begin(): void {
    this.isReading = true;
  }

  end(): void {
    this.isReading = false;
    for (let next = this.waiting.shift(); next; next = this.waiting.shift()) next();
  }

  atEnd(callback: () => void): void {
    if (this.isReading) this.waiting.push(callback);
    else void settled.then(callback);
  }
}
