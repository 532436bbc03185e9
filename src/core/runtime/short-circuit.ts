import { type Observable, Subject } from 'rxjs';
import type { OutputPad } from './pads.js';

/**
 * Call just after a pad has subscribed to its element's output. While the pad is a plain Subject's only
 * subscriber, `next` goes straight to it: RxJS's fan-out costs more than most elements' own work.
 */
export function shortCircuit(output: Observable<unknown>, pad: OutputPad): void {
  if (output.constructor !== Subject) return;
  const subject = output as Subject<unknown>;
  const { observers } = subject;
  if (observers.length === 0) return;
  const [own, next] = [observers.at(-1), subject.next.bind(subject)];
  subject.next = (item) => (observers.length === 1 && observers[0] === own ? pad.emit(item) : next(item));
}
