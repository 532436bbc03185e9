import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';

/** Chromium would otherwise call home as it starts. */
const QUIET = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map(
  (name) => `--disable-${name}`,
);

/** Starts the `chromium` that is on the PATH, headless. */
export function launchChromium(): Promise<Browser> {
  const places = (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, 'chromium'));
  const executablePath = places.find((path) => existsSync(path));
  if (!executablePath) throw new Error('chromium is not on the PATH');
  return chromium.launch({ executablePath, args: ['--no-first-run', ...QUIET] });
}
