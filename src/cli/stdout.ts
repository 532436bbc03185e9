import { Console } from 'node:console';

/** For output that a program reads: what a description's modules log goes to standard error instead. */
export function keepConsoleOffStdout(): void {
  Object.assign(console, new Console(process.stderr));
}

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

export function canRedraw(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY && process.env.TERM !== 'dumb';
}
