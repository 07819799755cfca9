// One request's list of its tenant's sandboxes. In a cluster each node makes a page of its own, and the
// node that the client reached merges them.
import { CallboxError, limitExceeded } from '#errors';
import type { PersistentSandboxes, StoppedSandbox } from '#persistence';
import {
  checkLabels,
  handleIn,
  type ListFilter,
  MAX_LISTED,
  type Position,
  type Sandbox,
  type Sandboxes,
  selectPage,
  type Tenant,
} from '#sandbox';
import type { SandboxesArgs } from '../graphql/args.generated.js';
import { pageOf } from '../graphql/paging.js';
import type { StoreReads } from './store-reads.js';

/** A record can have 100 KiB of labels and names. */
const READ_AT_ONCE = 50;

export type Found = Sandbox | StoppedSandbox;

export class Listing {
  /** Where the sandbox that `after` names stands, when another node has said so. */
  after: Position | undefined;
  /** The size and the items of the latest page. */
  first = Infinity;
  listed: readonly Position[] = [];

  constructor(
    private readonly sandboxes: Sandboxes,
    private readonly persistent: PersistentSandboxes,
    private readonly reads: StoreReads,
    private readonly tenant: Tenant,
    /** Then that node lists every persistent sandbox, so that none goes missing with the node that ran it. */
    private readonly isForAnotherNode: boolean,
  ) {}

  async list({ labels, first = null, after }: SandboxesArgs): Promise<Found[]> {
    const filter = {
      labels: checkLabels(labels ?? []),
      first: first === null ? MAX_LISTED + 1 : pageOf({ first }).first,
      after: after ? await this.positionOf(after) : undefined,
    };
    const stored = this.isForAnotherNode ? [] : await this.readStored(filter);
    // One that is running is in both lists, and the later one counts.
    const all = [...stored, ...this.sandboxes.list(this.tenant)];
    const page = selectPage([...new Map(all.map((each) => [each.id, each])).values()], filter);
    if (page.length > MAX_LISTED) {
      throw limitExceeded(
        `There are more than ${MAX_LISTED} sandboxes. Read them in pages, with first and after.`,
      );
    }
    this.first = first ?? Infinity;
    this.listed = page;
    return page;
  }

  async creationTimeOf(id: string): Promise<string | undefined> {
    const { sandboxes, persistent, tenant } = this;
    const known = sandboxes.creationTimeOf(id, tenant);
    return known ?? (handleIn(id) ? persistent.creationTimeOf(id, tenant) : undefined);
  }

  private async readStored(filter: ListFilter): Promise<StoppedSandbox[]> {
    const stored: StoppedSandbox[] = [];
    for (let hasMore = true; hasMore && stored.length < filter.first;) {
      const first = Math.min(READ_AT_ONCE, filter.first - stored.length);
      const next = { ...filter, first, after: stored.at(-1) ?? filter.after };
      const part = await this.reads.list(
        () => this.persistent.list(this.tenant, next),
        ({ settingsLength }) => settingsLength,
      );
      stored.push(...part);
      hasMore = part.length === first;
    }
    return stored;
  }

  private async positionOf(id: string): Promise<Position> {
    const createdAt = this.after?.id === id ? this.after.createdAt : await this.creationTimeOf(id);
    if (createdAt === undefined) {
      throw new CallboxError(
        'NOT_FOUND',
        `after is ${JSON.stringify(id.slice(0, 100))}, which is no sandbox that exists or has ended lately. Begin again at the first page.`,
      );
    }
    return { id, createdAt };
  }
}
