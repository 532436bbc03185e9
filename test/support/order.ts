import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** The live files that take longest, in falling order. One that started last would run on alone. */
const LONGEST = ['peers/chromium', 'suspension', 'inspector-page', 'run'];

function rankOf({ moduleId }: TestSpecification): number {
  const rank = LONGEST.findIndex((name) => moduleId.endsWith(`/live/${name}.test.ts`));
  return rank < 0 ? LONGEST.length : rank;
}

export class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    return (await super.sort(files)).sort((a, b) => rankOf(a) - rankOf(b));
  }
}
