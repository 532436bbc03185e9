import { type Browser, chromium } from 'playwright-core';
import { findProgram } from './needs.js';

/** Chromium would otherwise call home as it starts. */
const QUIET = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map(
  (name) => `--disable-${name}`,
);

/** Starts the `chromium` that is on the PATH, headless. */
export function launchChromium(): Promise<Browser> {
  const executablePath = findProgram('chromium');
  if (!executablePath) throw new Error('chromium is not on the PATH');
  return chromium.launch({ executablePath, args: ['--no-first-run', ...QUIET] });
}
