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
    const head = { time: Math.round(this.clock.now() * 1000) / 1e6, element, type, level };
    // Twice, so that these fields come first and an element cannot replace them. A spread makes V8 a new shape each time.
    const event: typeof head & Record<string, unknown> = Object.assign({}, head, fields, head);
    if (typeof event.message === 'string') event.message = this.secrets.hide(event.message);
    outsideElements(() => this.subject.next(event));
  }

  complete(): void {
    outsideElements(() => this.subject.complete());
  }
}
