/** Something the user gave is wrong: usage, a description or an input file. The CLI exits with status 2. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

export interface Location {
  /** A file, or where else the text came from, such as `--set rate`. */
  readonly file: string;
  /** Both count from 1. */
  readonly line?: number;
  readonly column?: number;
}

export interface Problem extends Location {
  readonly message: string;
  readonly suggestion?: string;
}

export function formatProblem({ file, line, column, message, suggestion }: Problem): string {
  const place = [file, line, column].filter((part) => part !== undefined).join(':');
  return `${place}: ${message}${suggestion ? `. ${suggestion}` : ''}`;
}

/** Everything that is wrong with a description, one problem a line. */
export class DescriptionError extends InputError {
  override readonly name = 'DescriptionError';

  constructor(readonly problems: readonly Problem[]) {
    super(problems.map(formatProblem).join('\n'));
  }
}

/** An element failed while starting or running. What it threw is the `cause`. */
export class ElementError extends Error {
  override readonly name = 'ElementError';

  constructor(
    readonly element: string,
    message: string,
    cause: unknown,
  ) {
    super(message, { cause });
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const FILE_ERRORS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  ENOSPC: 'the disk is full',
};

/** Why a file could not be opened or written, in words. */
export function fileErrorReason(error: unknown): string {
  return FILE_ERRORS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
}

/** The same for a file that is being made, where what is missing is its folder. */
export function writeErrorReason(error: unknown): string {
  const isAbsent = ['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '');
  return isAbsent ? 'there is no such folder' : fileErrorReason(error);
}
