import { Inject } from '@nestjs/common';
import { Context, Query, ResolveField, Resolver } from '@nestjs/graphql';
import { CallboxError } from '#errors';
import type { NodeReport } from '#store';
import { Cluster } from '#cluster';
import type { RequestContext } from '../graphql/context.js';

type NodeView = Omit<NodeReport, 'state'> & { readonly state: string };

@Resolver('Sandbox')
export class NodesResolver {
  constructor(@Inject(Cluster) private readonly cluster: Cluster | null) {}

  @Query()
  async nodes(@Context() { scope }: RequestContext): Promise<NodeView[]> {
    if (!scope.access.isAdministrator) {
      throw new CallboxError('FORBIDDEN', "Only the administrator's key may list the nodes.");
    }
    const { cluster } = this;
    await cluster?.directory.catchUp();
    const all = cluster ? [cluster.report, ...cluster.directory.everyOther()] : [];
    return all.map((node) => ({ ...node, state: node.state.toUpperCase() }));
  }

  @ResolveField()
  node(): string | undefined {
    return this.cluster?.directory.self.id;
  }
}
