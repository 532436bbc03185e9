/** How ids inside a bin are made from those in its description: `*` stands for the latter. */
export class IdPattern {
  static readonly TOP = new IdPattern('', '');

  /** The bin that such ids show as being in. */
  readonly bin: string | undefined;

  private constructor(
    private readonly prefix: string,
    private readonly suffix: string,
  ) {
    this.bin = prefix.includes('/') ? prefix.slice(0, prefix.lastIndexOf('/')) : undefined;
  }

  /** The pattern for what is inside an entry, which `idsAs` may give. */
  inside(localId: string, idsAs: string | undefined): IdPattern {
    if (!idsAs?.includes('*')) return new IdPattern(`${this.idOf(idsAs ?? localId)}/`, '');
    const [prefix, suffix] = idsAs.split('*');
    return new IdPattern(this.prefix + prefix, suffix + this.suffix);
  }

  idOf(localId: string): string {
    return this.prefix + localId + this.suffix;
  }

  /** Undoes the pattern in the first part of a path: under `*1`, `rtp1/pace` is `rtp/pace`. */
  localPath(path: string): string | undefined {
    if (!path.startsWith(this.prefix)) return undefined;
    const [first, ...rest] = path.slice(this.prefix.length).split('/');
    if (!first.endsWith(this.suffix)) return undefined;
    return [first.slice(0, first.length - this.suffix.length), ...rest].join('/');
  }
}
