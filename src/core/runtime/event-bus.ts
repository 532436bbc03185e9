import { Subject } from 'rxjs';
import type { Clock } from '../clock/clock.js';
import type { EventFields, EventLevel, PipelineEvent } from '../events.js';
import { outsideElements } from './mailbox.js';
import { Secrets } from './secrets.js';

/** Stamps a pipeline's events, and hands them to the application with no secret in their messages. */
export class EventBus {
  private readonly subject = new Subject<PipelineEvent>();
  readonly observable = this.subject.asObservable();

  readonly secrets = new Secrets();

  constructor(private readonly clock: Clock) {}

  emit(element: string, type: string, level: EventLevel, fields: EventFields): void {
    const time = Math.round(this.clock.now() * 1000) / 1e6;
    const head = { time, element, type, level };
    // Twice, so that these fields come first and an element cannot replace them.
    // An object that begins with a spread would get a new V8 shape each time.
    const event: typeof head & Record<string, unknown> = { time, element, type, level, ...fields };
    Object.assign(event, head);
    if (typeof event.message === 'string') event.message = this.secrets.hide(event.message);
    outsideElements(() => this.subject.next(event));
  }

  complete(): void {
    outsideElements(() => this.subject.complete());
  }
}
