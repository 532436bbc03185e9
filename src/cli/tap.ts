import { filter, take } from 'rxjs';
import { describeItem } from '../inspector/item-words.js';
import { LIMITS } from '../inspector/limits.js';
import type { TappedItem } from '../inspector/protocol.js';
import { EXIT } from './common.js';
import { type ClientFlags, connectFromFlags, readCount } from './inspector-flags.js';
import { jsonLine, printable } from './text.js';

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

/** `rtpipe tap`. It ends at the limit, or when the pipeline does. */
export async function tap(pads: readonly string[], flags: TapFlags): Promise<number> {
  const limit = readCount('--limit', flags.limit) ?? Infinity;
  const perSecond = readCount('--per-second', flags.perSecond, LIMITS.itemsPerSecond);
  const client = await connectFromFlags(flags);
  const isRead = (): boolean => process.stdout.writableLength < LIMITS.backlogBytes;
  try {
    await client.watch({ samples: false });
    await client
      .tap(pads, { payload: flags.payload, perSecond })
      .pipe(filter(isRead), take(limit))
      .forEach((item) => console.log(flags.json ? jsonLine(item) : itemLine(item)));
    return EXIT.done;
  } finally {
    client.close();
  }
}
