// The file of `rtpipe analyze --html`.
import { accessSync, constants, existsSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError, writeErrorReason } from '../core/errors.js';
import { fileIdentity } from '../features/captures/pipeline/same-file.js';
import type { Report } from '../features/captures/report/report.js';
import { printable } from './text.js';

function unwritable(path: string, error: unknown): InputError {
  return new InputError(`--html ${path} cannot be written: ${writeErrorReason(error)}`);
}

/** Better now than after a long read. */
export function checkWritable(html: string, capture: string): void {
  if (html === '-') throw new InputError('--html takes a file, such as report.html');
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

export async function writeHtml(path: string, report: Report): Promise<void> {
  const page = (await import('../features/captures/report/html.js')).renderHtml(report);
  try {
    writeFileSync(path, page);
  } catch (error) {
    throw unwritable(path, error);
  }
  console.error(printable(`The report is in ${path}`));
}
