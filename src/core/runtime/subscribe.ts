import { type Observable, type Observer, Subject, type Unsubscribable } from 'rxjs';
import type { RunContext } from './context.js';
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

class PadObserver implements Observer<unknown>, Unsubscribable {
  constructor(
    private readonly pad: OutputPad,
    private readonly context: RunContext,
    private readonly subject?: DirectSubject,
  ) {}

  next(item: unknown): void {
    this.pad.emit(item);
  }

  error(error: unknown): void {
    this.context.fail(error);
  }

  complete(): void {
    this.pad.node.completeOutput(this.pad);
  }

  unsubscribe(): void {
    const index = this.subject?.observers?.indexOf(this) ?? -1;
    if (index >= 0) this.subject?.observers.splice(index, 1);
  }
}

/** Has a pad emit what its element's output does. */
export function subscribe(pad: OutputPad, output: Observable<unknown>, context: RunContext): Unsubscribable {
  const subject = output as Subject<unknown>;
  const isPlain = output.constructor === Subject && !Object.hasOwn(output, 'next');
  if (!isPlain || subject.isStopped || subject.observed)
    return output.subscribe(new PadObserver(pad, context));
  const observer = new PadObserver(pad, context, subject);
  Object.setPrototypeOf(subject, DirectSubject.prototype);
  subject.observers = [observer];
  return observer;
}
