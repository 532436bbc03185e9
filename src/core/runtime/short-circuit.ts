import { type Observable, Subject } from 'rxjs';
import type { Receive } from './mailbox.js';
import { ownCopy } from './own-copy.js';

function bypass(observers: readonly unknown[], own: unknown, emit: Receive, next: Receive): Receive {
  return (item) => (observers.length === 1 && observers[0] === own ? emit(item) : next(item));
}

/**
 * Call just after a pad has subscribed to its element's output. While the pad is a plain Subject's only
 * subscriber, `next` goes straight to it: RxJS's fan-out costs more than most elements' own work.
 */
export function shortCircuit(output: Observable<unknown>, emit: Receive): void {
  if (output.constructor !== Subject) return;
  const subject = output as Subject<unknown>;
  const { observers } = subject;
  if (observers.length === 0) return;
  subject.next = ownCopy(bypass, observers, observers.at(-1), emit, subject.next.bind(subject));
}
