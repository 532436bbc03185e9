// Small elements for testing the core, which knows nothing of RTP.
import { delay, filter, interval, map, range, Subject, take } from 'rxjs';
import { z } from 'zod';
import { anyFormat, defineElement, defineFormat, duration } from '../../src/index.js';

export const numbers = defineFormat<number>({ name: 'number', description: 'A number', sizeOf: () => 8 });
export const words = defineFormat<string>({ name: 'word', description: 'A word' });

export const count = defineElement({
  name: 'count',
  description: 'Counts from 0, at once or at a steady pace',
  outputs: { out: numbers },
  options: z.object({ to: z.int().default(1e9), every: duration().optional() }),
  run: (_, { to, every }, { clock }) => ({ out: every ? interval(every, clock).pipe(take(to)) : range(to) }),
});

export const add = defineElement({
  name: 'add',
  description: 'Adds',
  inputs: { in: numbers },
  outputs: { out: numbers },
  options: z.object({ amount: z.number().max(1000).default(1).describe('What to add') }),
  changeable: ['amount'],
  run: (inputs, options) => ({ out: inputs.in.pipe(map((n) => n + options.amount)) }),
});

export const below = defineElement({
  name: 'below',
  description: 'Passes small numbers',
  inputs: { in: numbers },
  outputs: { out: numbers },
  options: z.object({ limit: z.number().describe('The first number that is too large') }),
  run: (inputs, { limit }) => ({ out: inputs.in.pipe(filter((n) => n < limit)) }),
});

export const wait = defineElement({
  name: 'wait',
  description: 'Delays',
  inputs: { in: anyFormat },
  outputs: { out: { format: anyFormat, follows: 'in' } },
  options: z.object({ time: duration() }),
  run: (inputs, { time }, { clock }) => ({ out: inputs.in.pipe(delay(time, clock)) }),
});

export const spell = defineElement({
  name: 'spell',
  description: 'Turns numbers into words',
  inputs: { in: numbers },
  outputs: { out: words },
  run: (inputs) => ({ out: inputs.in.pipe(map(String)) }),
});

export const shout = defineElement({
  name: 'shout',
  description: 'Takes words',
  inputs: { in: words },
  options: z.object({ password: z.string().min(8).optional() }),
  secret: ['password'],
  run: () => undefined,
});

export const split = defineElement({
  name: 'split',
  description: 'Parts even from odd',
  inputs: { in: numbers },
  outputs: { even: numbers, odd: { format: numbers, optional: true } },
  run(inputs, _, context) {
    const [even, odd] = [new Subject<number>(), new Subject<number>()];
    context.consume(inputs.in, (n) => (n % 2 ? odd : even).next(n));
    return { even, odd };
  },
});

export const elements = [count, add, below, wait, spell, shout, split];

export const filterOf = (name, run) =>
  defineElement({ name, description: name, inputs: { in: numbers }, outputs: { out: numbers }, run });
