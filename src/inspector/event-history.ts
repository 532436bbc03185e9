import type { PipelineEvent } from '../core/events.js';
import { LIMITS } from './limits.js';

/** The latest events. Errors have room of their own, so that no flood of warnings pushes out a trip. */
export class EventHistory {
  private readonly errors: [number, PipelineEvent][] = [];
  private readonly others: [number, PipelineEvent][] = [];
  private count = 0;

  add(event: PipelineEvent): void {
    if (event.level === 'data') return;
    const [list, room] =
      event.level === 'error' ? [this.errors, LIMITS.errorEvents] : [this.others, LIMITS.otherEvents];
    if (list.push([this.count++, event]) > room) list.shift();
  }

  /** Oldest first. */
  list(): PipelineEvent[] {
    return [...this.errors, ...this.others].sort(([a], [b]) => a - b).map(([, event]) => event);
  }
}
