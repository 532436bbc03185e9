// The command line's build replaces this file with one that loads each element when it is first asked for.
import * as elements from '../../elements/index.js';
import type { Definition } from '../core/element.js';

export const BUILT_IN: ReadonlyMap<string, () => Definition> = new Map(
  Object.values(elements).map((each) => [each.name, () => each]),
);
