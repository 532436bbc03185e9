import type { Unsubscribable } from 'rxjs';
import type { Metric, StreamRow } from '../context.js';
import { NONE } from './lists.js';

/** What a run of an element can register, by kind. */
export interface Hook {
  readonly state: () => Record<string, unknown>;
  readonly streams: () => Iterable<StreamRow>;
  readonly metric: { readonly metric: Metric; readonly read: () => number };
  readonly command: {
    readonly name: string;
    handle(this: void, args: Readonly<Record<string, unknown>>): unknown;
  };
  readonly change: (option: string) => void;
  readonly pause: (paused: boolean) => void;
  readonly start: () => void;
  readonly drain: () => void | Promise<void>;
  readonly close: () => void | Promise<void>;
  readonly output: Unsubscribable;
}

/** Most elements register two or three things, so all kinds share one list. */
export class Hooks {
  /** Pairs: a kind, and a hook of that kind. */
  private pairs: readonly unknown[] = NONE;

  /** In the order that they were registered. */
  hooks<Kind extends keyof Hook>(kind: Kind): Hook[Kind][] {
    return this.pairs.filter((_, at, pairs) => at % 2 === 1 && pairs[at - 1] === kind) as Hook[Kind][];
  }

  protected hook<Kind extends keyof Hook>(kind: Kind, hook: Hook[Kind]): void {
    this.pairs = this.pairs.concat([kind, hook]);
  }

  protected unhook<Kind extends keyof Hook>(
    kind: Kind,
    test: (hook: Hook[Kind]) => boolean = () => true,
  ): void {
    const { pairs } = this;
    const goes = (at: number): boolean => pairs[at] === kind && test(pairs[at + 1] as Hook[Kind]);
    this.pairs = pairs.filter((_, at) => !goes(at - (at % 2)));
  }
}
