/** The tenants that have had a persistent sandbox while this server has run, for when the database cannot say. */
export class KnownOwners {
  private readonly names = new Set<string>();
  private hasRead = false;

  add(name: string): void {
    this.names.add(name);
  }

  /** Takes all that the database has. */
  update(names: readonly string[]): void {
    names.forEach((name) => this.add(name));
    this.hasRead = true;
  }

  /** Without a name: whether no tenant has one. */
  excludes(name: string | undefined): boolean {
    return this.hasRead && (name === undefined ? this.names.size === 0 : !this.names.has(name));
  }
}
