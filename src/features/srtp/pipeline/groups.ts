import type { Observable } from 'rxjs';
import type { ElementContext } from '../../../core/context.js';
import type { Datagram } from '../../../media/packets.js';
import { GROUP_PACKETS } from '../group-sealer.js';

/** Hands over a batch some packets at a time. None waits for a packet that has not come yet. */
export function consumeInGroups(
  { consume, hasMoreInBatch }: Pick<ElementContext, 'consume' | 'hasMoreInBatch'>,
  input: Observable<Datagram>,
  handle: (group: readonly Datagram[]) => void,
): void {
  let waiting: Datagram[] = [];
  consume(input, (item) => {
    if (waiting.push(item) < GROUP_PACKETS && hasMoreInBatch()) return;
    const group = waiting;
    waiting = [];
    handle(group);
  });
}
