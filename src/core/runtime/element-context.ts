import type { Clock } from '../clock/clock.js';
import type { ElementContext } from '../context.js';
import type { RunContext } from './context.js';

type Method = Exclude<keyof ElementContext, 'id' | 'clock' | 'random'>;

const METHODS = Object.keys({
  ...{ consume: 0, batch: 0, isLinked: 0, isFedBy: 0, formatOf: 0, shared: 0, add: 0, check: 0 },
  ...{ emit: 0, warn: 0, drop: 0, fail: 0, state: 0, streams: 0, metric: 0, onCommand: 0, onChange: 0 },
  ...{ hasMoreInBatch: 0, backpressure: 0, onBackpressure: 0, onStart: 0, onDrain: 0, onClose: 0 },
} satisfies Record<Method, 0>) as Method[];

const RUN = Symbol('run');

class Facade {
  readonly id: string;
  readonly clock: Clock;
  readonly [RUN]: RunContext;

  constructor(run: RunContext) {
    this.id = run.node.id;
    this.clock = run.clock;
    this[RUN] = run;
  }
}

function madeOnReading(
  name: string,
  make: (run: RunContext) => unknown,
): PropertyDescriptor & ThisType<Facade> {
  return {
    enumerable: true,
    configurable: true,
    get() {
      return make(this[RUN]);
    },
    set(value: unknown) {
      Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
    },
  };
}

const DESCRIPTORS = {
  random: madeOnReading('random', ({ node }) => node.random),
  ...Object.fromEntries(METHODS.map((name) => [name, madeOnReading(name, (run) => run[name].bind(run))])),
};

/**
 * What an element is given. It may destructure or spread it, so the methods are bound and its own. Binding
 * each when it is read spares every element of a large graph some twenty closures.
 */
export function elementContextOf(run: RunContext): ElementContext {
  return Object.defineProperties(new Facade(run), DESCRIPTORS) as Facade & ElementContext;
}
