// One request's list of its tenant's sandboxes. In a cluster each node makes a page of its own, and the
// node that the client reached merges them.
import { CallboxError, limitExceeded } from '#errors';
import {
  checkLabels,
  MAX_LISTED,
  type Position,
  type Sandbox,
  type Sandboxes,
  selectPage,
  type Tenant,
} from '#sandbox';
import type { SandboxesArgs } from '../graphql/args.generated.js';
import { pageOf } from '../graphql/paging.js';

export class Listing {
  /** Where the sandbox that `after` names stands, when another node has said so. */
  after: Position | undefined;
  /** The size and the items of the latest page. */
  first = Infinity;
  listed: readonly Position[] = [];

  constructor(
    private readonly sandboxes: Sandboxes,
    private readonly tenant: Tenant,
  ) {}

  async list({ labels, first = null, after }: SandboxesArgs): Promise<Sandbox[]> {
    const filter = {
      labels: checkLabels(labels ?? []),
      first: first === null ? MAX_LISTED + 1 : pageOf({ first }).first,
      after: after ? await this.positionOf(after) : undefined,
    };
    const page = selectPage(this.sandboxes.list(this.tenant), filter);
    if (page.length > MAX_LISTED) {
      throw limitExceeded(
        `There are more than ${MAX_LISTED} sandboxes. Read them in pages, with first and after.`,
      );
    }
    this.first = first ?? Infinity;
    this.listed = page;
    return page;
  }

  creationTimeOf(id: string): Promise<string | undefined> {
    return Promise.resolve(this.sandboxes.creationTimeOf(id, this.tenant));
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
