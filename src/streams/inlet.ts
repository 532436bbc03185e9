import { PassThrough } from 'node:stream';
import { BehaviorSubject } from 'rxjs';
import type { ElementContext } from '../core/context.js';

/** Where an application's writes wait for an `app-source`. It exists before the element runs. */
export class Inlet {
  readonly stream = new PassThrough({ objectMode: true });
  /** The application has asked for the stream. */
  readonly claimed = new BehaviorSubject(false);

  static of(shared: ElementContext['shared'], id: string): Inlet {
    return shared(`inlet:${id}`, () => new Inlet());
  }
}
