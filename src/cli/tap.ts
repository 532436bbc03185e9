import { filter, firstValueFrom, take } from 'rxjs';
import { describeItem } from '../inspector/item-words.js';
import { LIMITS } from '../inspector/limits.js';
import { unlinkedOutputs } from '../inspector/pad-names.js';
import type { TappedItem } from '../inspector/protocol.js';
import { EXIT } from './exit.js';
import { readCount } from './flags.js';
import { type ClientFlags, connectFromFlags } from './inspector-flags.js';
import { jsonLine, printable } from './text.js';

/** How long an unlinked pad may show nothing before the user is told why. */
const QUIET_MS = 2000;
const MOST_NAMED = 5;

export interface TapFlags extends ClientFlags {
  readonly json?: boolean;
  readonly limit?: string;
  readonly perSecond?: string;
  readonly payload?: boolean;
}

function itemLine({ time, pad, item, skipped }: TappedItem): string {
  const { kind, text } = describeItem(item);
  const gap = skipped > 0 ? `  (after ${skipped} not shown)` : '';
  return printable(`${time.toFixed(3).padStart(9)}s  ${pad}  ${kind}  ${text}${gap}`);
}

function explainSilence(pads: readonly string[]): void {
  if (pads.length === 0) return;
  const more = pads.length > MOST_NAMED ? ` and ${pads.length - MOST_NAMED} more` : '';
  const names = printable(pads.slice(0, MOST_NAMED).join(', ')) + more;
  console.error(
    `rtpipe: nothing has passed ${names}, which no link leaves. ` +
      'Some outputs, such as "sent", give items only when they are linked.',
  );
}

/** `rtpipe tap`. It ends at the limit, or when the pipeline does. */
export async function tap(pads: readonly string[], flags: TapFlags): Promise<number> {
  const limit = readCount('--limit', flags.limit) ?? Infinity;
  const perSecond = readCount('--per-second', flags.perSecond, LIMITS.itemsPerSecond);
  const client = await connectFromFlags(flags);
  const isRead = (): boolean => process.stdout.writableLength < LIMITS.backlogBytes;
  const silent = new Set(unlinkedOutputs(await firstValueFrom(client.graph), pads));
  const timer = setTimeout(() => explainSilence([...silent]), QUIET_MS);
  try {
    await client.watch({ samples: false });
    await client
      .tap(pads, { payload: flags.payload, perSecond })
      .pipe(filter(isRead), take(limit))
      .forEach((item) => {
        silent.delete(item.pad);
        console.log(flags.json ? jsonLine(item) : itemLine(item));
      });
    return EXIT.done;
  } finally {
    clearTimeout(timer);
    client.close();
  }
}
