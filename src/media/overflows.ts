import type { ElementContext } from '../core/context.js';

type Context = Pick<ElementContext, 'shared'>;

function tally(context: Context): { count: number } {
  return context.shared('sockets.overflows', () => ({ count: 0 }));
}

/** The kernel has dropped datagrams that this pipeline was too slow to read. */
export function noteOverflow(context: Context): void {
  tally(context).count++;
}

/** Gives a function that says whether that has happened since it was last called. */
export function watchOverflows(context: Context): () => boolean {
  const overflows = tally(context);
  let seen = overflows.count;
  return () => {
    const isNew = overflows.count > seen;
    seen = overflows.count;
    return isNew;
  };
}
