import { accessSync, constants, existsSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Report } from '../analysis/report.js';
import { ReportBuilder } from '../analysis/report-builder.js';
import { fileIdentity } from '../captures/same-file.js';
import { ElementError, fileErrorReason, InputError } from '../core/errors.js';
import { createPipeline } from '../create.js';
import { tuneCollector } from './collector.js';
import { showProgress } from './analyze-progress.js';
import { EXIT } from './exit.js';
import { type DescriptionFlags, loadOptions } from './flags.js';
import { jsonLine, printable } from './text.js';

const USUAL_WIDTH = 110;

export interface AnalyzeFlags extends Pick<DescriptionFlags, 'set'> {
  readonly json?: boolean;
  readonly html?: string;
  readonly clockRate?: string;
  readonly upstream?: boolean;
}

function unwritable(path: string, error: unknown): InputError {
  const reason = existsSync(dirname(path)) ? fileErrorReason(error) : 'there is no such folder';
  return new InputError(`--html ${path} cannot be written: ${reason}`);
}

/** Better now than after a long read. */
function checkWritable(html: string, capture: string): void {
  const identity = fileIdentity(html);
  if (identity !== undefined && identity === fileIdentity(capture)) {
    throw new InputError(`--html ${html} would overwrite the capture`);
  }
  try {
    accessSync(existsSync(html) ? html : dirname(html), constants.W_OK);
  } catch (error) {
    throw unwritable(html, error);
  }
}

/** A first Ctrl-C gives the results so far. */
async function read(file: string, flags: AnalyzeFlags): Promise<Report> {
  const set = {
    file,
    clockRate: flags.clockRate,
    upstream: flags.upstream,
    'streams.series': flags.html !== undefined,
    ...loadOptions(flags).set,
  };
  const pipeline = await createPipeline('analyze', { set });
  const builder = new ReportBuilder(pipeline, file === '-' ? 'standard input' : file);
  const stop = (): void => void pipeline.stop();
  process.once('SIGINT', stop);
  const hideProgress = showProgress(pipeline);
  try {
    await pipeline.run();
  } catch (error) {
    // To this command's user, which element met a bad file is beside the point.
    throw error instanceof ElementError && error.cause instanceof InputError ? error.cause : error;
  } finally {
    hideProgress();
    process.off('SIGINT', stop);
  }
  return builder.build();
}

async function writeHtml(path: string, report: Report): Promise<void> {
  const page = (await import('../analysis/html.js')).renderHtml(report);
  try {
    writeFileSync(path, page);
  } catch (error) {
    throw unwritable(path, error);
  }
  console.error(printable(`The report is in ${path}`));
}

/** A stream at a time, so that the text of thousands is never all in memory. */
function printJson({ streams, ...rest }: Report): void {
  process.stdout.write(`${jsonLine(rest).slice(0, -1)},"streams":[`);
  streams.forEach((stream, index) => process.stdout.write((index > 0 ? ',' : '') + jsonLine(stream)));
  process.stdout.write(']}\n');
}

/** `rtpipe analyze`. */
export async function analyze(file: string, flags: AnalyzeFlags): Promise<number> {
  if (file === '-' && process.stdin.isTTY)
    throw new InputError('"-" reads a capture from a pipe, and there is none');
  if (flags.html !== undefined) checkWritable(flags.html, file);
  tuneCollector();
  const report = await read(file, flags);
  if (flags.html !== undefined) await writeHtml(flags.html, report);
  if (flags.json) printJson(report);
  else if (flags.html === undefined) {
    console.log(
      (await import('./analyze-text.js')).renderText(report, process.stdout.columns || USUAL_WIDTH),
    );
  }
  for (const { message } of report.warnings) console.error(printable(`rtpipe: warning: ${message}`));
  return EXIT.done;
}
