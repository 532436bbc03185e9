import { seededRandom } from '../../src/core/random.js';

/** The seeded choices that make up a call. */
export class Dice {
  private readonly random: () => number;

  constructor(seed: number, name: string) {
    this.random = seededRandom(seed, name);
  }

  chance(probability: number): boolean {
    return this.random() < probability;
  }

  between(low: number, high: number): number {
    return low + (high - low) * this.random();
  }

  /** A whole number, as likely to fall in one octave as in another. */
  scaled(low: number, high: number): number {
    return Math.round(low * (high / low) ** this.random());
  }

  pick<T>(choices: readonly T[]): T {
    return choices[Math.floor(this.random() * choices.length)];
  }
}

export function ms(timeMs: number): string {
  return `${Math.round(timeMs)}ms`;
}
