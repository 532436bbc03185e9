import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** The live files that take longest. One that started last would run on alone. */
const LONGEST = [
  'peers/chromium',
  'suspension',
  'demo',
  'inspector-page',
  'peers/camera',
  'run',
  'peers/gstreamer',
  'decoders',
  'ffmpeg',
  'tour',
  'firefox',
  'peers/queue',
];

function rankOf({ moduleId }: TestSpecification): number {
  const rank = LONGEST.findIndex((name) => moduleId.endsWith(`/live/${name}.test.ts`));
  return rank < 0 ? LONGEST.length : rank;
}

export class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    return (await super.sort(files)).sort((a, b) => rankOf(a) - rankOf(b));
  }
}
