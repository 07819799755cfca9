// Which node has each persistent sandbox. Its id names none, so the database is asked, and the answer is
// remembered for much less time than the database holds to it.
import type { Directory } from './directory.js';

const FRESH_MS = 2000;
const MAX_KEPT = 10_000;

export interface HomeSource {
  /** Undefined if there is no such sandbox. */
  nodeFor(handle: string): Promise<string | undefined>;
}

export class Homes {
  /** By handle, the one that was learned longest ago first. */
  private readonly known = new Map<string, { node: string | undefined; askedAt: number }>();
  private readonly asking = new Map<string, Promise<void>>();

  constructor(
    private readonly directory: Directory,
    private readonly source: HomeSource,
  ) {}

  nodeOf(handle: string): string | undefined {
    return this.known.get(handle)?.node;
  }

  isFresh(handle: string): boolean {
    const { node, askedAt = -Infinity } = this.known.get(handle) ?? {};
    const { directory } = this;
    const state = (node === directory.self.id ? directory.self : directory.find(node ?? ''))?.state;
    return state === 'up' && performance.now() - askedAt < FRESH_MS;
  }

  /** Never rejects. Without the database, what is remembered stands, and the node that is asked says why. */
  learn(handle: string): Promise<void> {
    const asking =
      this.asking.get(handle) ??
      this.ask(handle)
        .catch(() => undefined)
        .finally(() => this.asking.delete(handle));
    this.asking.set(handle, asking);
    return asking;
  }

  private async ask(handle: string): Promise<void> {
    const { known, directory } = this;
    if (directory.isDatabaseUnavailable) {
      return;
    }
    const askedAt = performance.now();
    const node = await this.source.nodeFor(handle);
    known.delete(handle);
    if (node === undefined) {
      return;
    }
    if (known.set(handle, { node, askedAt }).size > MAX_KEPT) {
      known.delete(known.keys().next().value as string);
    }
    if (node !== directory.self.id) {
      await directory.resolve(node);
    }
  }
}
