// The arithmetic that the addon does faster. Each user keeps its own way for where there is no addon.
import { type Arithmetic, loadAddon, type SealJob } from '../net/native/binding.js';

export type { Arithmetic, SealJob };

let found: { readonly addon: Arithmetic | undefined } | undefined;

function tryAddon(): Arithmetic | undefined {
  try {
    return loadAddon();
  } catch {
    // `rtpipe doctor` says why, and the results are the same without it.
    return undefined;
  }
}

export function nativeArithmetic(): Arithmetic | undefined {
  if (process.env.RTPIPE_SOCKETS === 'dgram') return undefined;
  return (found ??= { addon: tryAddon() }).addon;
}
