import type { Readable, Writable } from 'node:stream';
import type { ElementContext } from '../core/context.js';
import { InputError } from '../core/errors.js';
import { outerPadId, type Plan } from '../core/plan.js';
import { unknownName } from '../core/suggest.js';
import { Inlet } from './inlet.js';
import { Outlet } from './outlet.js';

const SIDES = {
  input: { type: 'app-source', usualName: 'in' },
  output: { type: 'app-sink', usualName: 'out' },
} as const;

/** Hands an application the streams of a pipeline's outer pads and app elements. */
export class StreamEnds {
  private readonly opened = new Set<Readable>();

  constructor(
    private readonly plan: Plan,
    private readonly shared: ElementContext['shared'],
    finished: Promise<void>,
  ) {
    finished.then(
      // A writer that is still going must learn that nobody listens.
      () => this.inlets().forEach(({ stream }) => stream.writableEnded || stream.destroy()),
      (error: Error) => this.opened.forEach((stream) => stream.destroy(error)),
    );
  }

  writable(name: string | undefined): Writable {
    const inlet = Inlet.of(this.shared, this.find('input', name));
    if (!inlet.claimed.value) {
      inlet.claimed.next(true);
      inlet.stream.once('close', () => this.endUnusedInputs());
    }
    this.opened.add(inlet.stream);
    return inlet.stream;
  }

  readable(name: string | undefined, bytes: boolean): Readable {
    const stream = Outlet.of(this.shared, this.find('output', name)).open(bytes);
    this.opened.add(stream);
    return stream;
  }

  /** Outer inputs that nobody asked for must not keep the pipeline open once the others have ended. */
  private endUnusedInputs(): void {
    if (this.inlets().some(({ claimed, stream }) => claimed.value && !stream.closed)) return;
    for (const [name, id] of this.ids('input')) {
      const { claimed, stream } = Inlet.of(this.shared, id);
      if (name !== id && !claimed.value && stream.writable) stream.end();
    }
  }

  private inlets(): Inlet[] {
    return [...this.ids('input').values()].map((id) => Inlet.of(this.shared, id));
  }

  /** Element ids, by the names that the application uses. */
  private ids(side: keyof typeof SIDES): Map<string, string> {
    const prefix = outerPadId(side, '');
    const ends = this.plan.elements.filter(({ definition }) => definition.name === SIDES[side].type);
    return new Map(ends.map(({ id }) => [id.startsWith(prefix) ? id.slice(prefix.length) : id, id]));
  }

  private find(side: keyof typeof SIDES, name: string | undefined): string {
    const ids = this.ids(side);
    const wanted = name ?? (ids.size === 1 ? [...ids.keys()][0] : SIDES[side].usualName);
    const id = ids.get(wanted);
    if (id === undefined) throw new InputError(unknownName(side, wanted, ids.keys()));
    return id;
  }
}
