import type { PlannedElement } from '../plan.js';
import { linksByElement, type LocatedLink } from './links.js';

/** Puts upstream before downstream. A link that closes a cycle becomes a feedback link. */
export function sortElements(
  elements: readonly PlannedElement[],
  links: readonly LocatedLink[],
): PlannedElement[] {
  const forward = links.filter((link) => !link.feedback);
  const linksFrom = linksByElement(forward, 'from');
  const fed = new Set(forward.map((link) => link.to.element));
  const states = new Map<PlannedElement, 'open' | 'done'>();
  const order: PlannedElement[] = [];
  const roots = [...elements.filter((element) => !fed.has(element)).reverse(), ...elements];
  for (const stack of roots.map((root) => [root])) {
    // No recursion: a chain can be thousands of elements long.
    for (let element = stack.at(-1); element; element = stack.at(-1)) {
      if (!states.has(element)) {
        states.set(element, 'open');
        for (const link of linksFrom(element)) {
          if (states.get(link.to.element) === 'open') link.feedback = true;
          else if (!states.has(link.to.element)) stack.push(link.to.element);
        }
        continue;
      }
      if (states.get(element) === 'open') order.push(element);
      states.set(element, 'done');
      stack.pop();
    }
  }
  return order.reverse();
}
