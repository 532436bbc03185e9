import { loadPlan } from '../app/load.js';
import { DescriptionError } from '../core/errors.js';
import { counted } from '../media/figures.js';
import { EXIT, printError } from './exit.js';
import { type DescriptionFlags, loadOptions } from './flags.js';
import { keepConsoleOffStdout, print } from './stdout.js';
import { jsonLine, printable } from './text.js';

export interface ValidateFlags extends DescriptionFlags {
  readonly json?: boolean;
  readonly allowMissingParams?: boolean;
}

export async function validate(files: readonly string[], flags: ValidateFlags): Promise<number> {
  keepConsoleOffStdout();
  let status: number = EXIT.done;
  for (const file of files) {
    try {
      const { elements, wiring } = await loadPlan(file, {
        ...loadOptions(flags),
        allowMissingParams: flags.allowMissingParams,
      });
      const summary = `${file}: valid (${counted(elements.length, 'element')}, ${counted(wiring.links().length, 'link')})`;
      print(flags.json ? jsonLine({ file, valid: true, problems: [] }) : printable(summary));
    } catch (error) {
      if (!(error instanceof DescriptionError)) throw error;
      status = EXIT.usage;
      if (flags.json) print(jsonLine({ file, valid: false, problems: error.problems }));
      else printError(error);
    }
  }
  return status;
}
