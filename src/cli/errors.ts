import { DescriptionError, ElementError, formatProblem, messageOf } from '../core/errors.js';
import { PIPELINE_ID } from '../core/events.js';
import { printable } from './text.js';

/** Errors of these kinds are mistakes in code, which their author will want to find. */
const BUGS = [TypeError, ReferenceError, SyntaxError];

function framesOf(error: unknown): string[] {
  const cause = error instanceof Error && error.cause instanceof Error ? error.cause : error;
  // Only its stack can tell whose an uncaught exception is.
  const isUncaught = error instanceof ElementError && error.element === PIPELINE_ID;
  if (!(cause instanceof Error) || !(isUncaught || BUGS.some((kind) => cause instanceof kind))) return [];
  const frames = (cause.stack ?? '')
    .split('\n')
    .filter((line) => /^\s+at /.test(line) && !line.includes('/rxjs/'));
  return frames.slice(0, 3);
}

export function printError(error: unknown): void {
  const lines =
    error instanceof DescriptionError
      ? error.problems.map(formatProblem)
      : [`rtpipe: ${messageOf(error)}`, ...framesOf(error)];
  console.error(lines.map(printable).join('\n'));
}
