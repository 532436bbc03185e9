import { type Observable, Subject, type Unsubscribable } from 'rxjs';
import type { OutputPad } from './output-pad.js';

/** RxJS's own fan-out costs more than most elements' work, and its subscription more than a kilobyte. */
class DirectSubject extends Subject<unknown> {
  override next(item: unknown): void {
    if (this.isStopped) return super.next(item);
    const { observers } = this;
    if (observers.length === 1) observers[0].next(item);
    else for (const observer of [...observers]) observer.next(item);
  }
}

/** Has a pad emit what its element's output does. A plain Subject needs no subscription: `detach` ends that. */
export function subscribe(pad: OutputPad, output: Observable<unknown>): Unsubscribable | undefined {
  const subject = output as Subject<unknown>;
  const isPlain = output.constructor === Subject && !Object.hasOwn(output, 'next');
  if (!isPlain || subject.isStopped || subject.observed) return output.subscribe(pad);
  Object.setPrototypeOf(subject, DirectSubject.prototype);
  subject.observers = [pad];
  return undefined;
}

export function detach(pad: OutputPad): void {
  // A Subject that was unsubscribed has no list.
  const observers = (pad.source instanceof DirectSubject && pad.source.observers) || [];
  if (observers.includes(pad)) observers.splice(observers.indexOf(pad), 1);
}
