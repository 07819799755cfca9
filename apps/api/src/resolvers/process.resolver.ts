import { Args, Context, Mutation, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import {
  type HeldLock,
  Inspection,
  type NewProcess,
  type ProcessView,
  type Sandbox,
} from '#sandbox';
import type { RequestContext } from '../graphql/request-scope.js';
import type { InSandbox } from './catalog-resolvers.js';

@Resolver('Sandbox')
export class ProcessResolver {
  @Mutation()
  async createProcess(
    @Args() args: NewProcess & InSandbox,
    @Context() { scope }: RequestContext,
  ): Promise<ProcessView> {
    const sandbox = await scope.use(args.sandbox);
    return new Inspection(sandbox).newProcess(await sandbox.createProcess(args));
  }

  @Mutation()
  async inspect(@Args() args: InSandbox, @Context() { scope }: RequestContext): Promise<Sandbox> {
    return scope.use(args.sandbox);
  }

  @ResolveField()
  processes(@Parent() sandbox: Sandbox): Promise<ProcessView[]> {
    return new Inspection(sandbox).processes();
  }

  @ResolveField()
  locks(@Parent() sandbox: Sandbox): Promise<HeldLock[]> {
    return new Inspection(sandbox).locks();
  }
}
