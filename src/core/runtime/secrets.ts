import type { Plan } from '../plan.js';
import { redactor } from '../redact.js';
import { spellingsOf } from '../spellings.js';

type Hide = (text: string) => string;
type Holder = Pick<Plan, 'secrets' | 'environmentValues'>;

/** The hidden text of the plans that are running. */
export class Secrets {
  private readonly holders = new Set<Holder>();
  private fromEvents: Hide | undefined = undefined;
  private fromOutside: Hide | undefined = undefined;

  /** Gives the function that forgets them. */
  add(plan: Holder): () => void {
    if (plan.secrets.size + plan.environmentValues.size === 0) return () => undefined;
    this.holders.add(plan);
    this.fromEvents = this.fromOutside = undefined;
    return () => {
      this.holders.delete(plan);
      this.fromEvents = this.fromOutside = undefined;
    };
  }

  /** Hides secrets. */
  readonly hide: Hide = (text) =>
    (this.fromEvents ??= redactor([...this.holders].flatMap(({ secrets }) => [...secrets])))(text);

  /** Hides values from the environment too, and each in its other spellings. */
  readonly redact: Hide = (text) =>
    (this.fromOutside ??= redactor(
      [...this.holders].flatMap((plan) => [...plan.secrets, ...plan.environmentValues]).flatMap(spellingsOf),
    ))(text);
}
