import { type ElementDescription, RESERVED_KEYS, YIELDING_KEYS } from '../description.js';
import type { Location } from '../errors.js';
import { booleanOf, issueText } from '../options.js';
import type { Problems } from './problems.js';
import { yieldingSchema } from './shape.js';
import type { Source } from './source.js';
import type { Given, Params, Values } from './values.js';

/** A list is true if any of its items is. */
function isTrue({ value, broken = false }: Given): boolean {
  return broken || [value].flat().some((each) => Boolean(each) && booleanOf(String(each)) !== false);
}

/** An element's entry in a description. A value is worked out only when it is read. */
export class Entry {
  /** These two are set by `settleKeys`. */
  passParams = false;
  idsAs: string | undefined = undefined;
  private keys = RESERVED_KEYS;

  constructor(
    readonly localId: string,
    readonly written: ElementDescription,
    readonly source: Source,
    readonly params: Params,
    private readonly values: Values,
    private readonly section: 'elements' | 'instead' = 'elements',
  ) {}

  get where(): Location {
    return this.source.locate([this.section, this.localId], 'key');
  }

  get optionNames(): string[] {
    return Object.keys(this.written).filter((key) => !this.keys.includes(key));
  }

  /** Where its type is looked up. One that a param gives is the user's choice, even in a shipped description. */
  get place(): Pick<Source, 'folder' | 'isBuiltIn'> {
    const { folder, isBuiltIn } = this.source;
    return { folder, isBuiltIn: isBuiltIn && !this.written.type.includes('${') };
  }

  /** Reads those of `passParams` and `idsAs` that are not among its type's options. */
  async settleKeys(optionsOfType: () => Promise<readonly string[]>, problems: Problems): Promise<void> {
    const written = YIELDING_KEYS.filter((key) => key in this.written);
    if (written.length === 0) return;
    const options = await optionsOfType();
    const keys = written.filter((key) => !options.includes(key));
    this.keys = [...RESERVED_KEYS, ...keys];
    const values = Object.fromEntries(keys.map((key) => [key, this.written[key]]));
    const { data, error } = yieldingSchema.safeParse(values, { reportInput: true, jitless: true });
    for (const issue of error?.issues ?? []) {
      const path = [this.section, this.localId, String(issue.path[0])];
      problems.add(this.source.locate(path), `${path.join('.')}: ${issueText(issue)}`);
    }
    this.passParams = data?.passParams ?? false;
    this.idsAs = data?.idsAs;
  }

  get isLeftOut(): boolean {
    const { written } = this;
    return (
      ('if' in written && !isTrue(this.read('if'))) || ('unless' in written && isTrue(this.read('unless')))
    );
  }

  read(key: string): Given {
    const given = this.asWritten(key);
    return this.source.isComputed
      ? this.values.hideIfDerived(given)
      : this.values.substitute(given, this.params);
  }

  asWritten(key: string): Given {
    const { source } = this;
    const path = [this.section, this.localId, key];
    return {
      value: this.written[key] ?? undefined,
      where: source.locate(path),
      whereNamed: source.locate(path, 'key'),
      folder: source.folder,
    };
  }
}
