import { Args, Context, Mutation, Resolver } from '@nestjs/graphql';
import type { NewProcess } from '#sandbox';
import type { RequestContext } from '../graphql/request-scope.js';
import type { InSandbox } from './catalog-resolvers.js';

@Resolver('Sandbox')
export class ProcessResolver {
  @Mutation()
  async createProcess(
    @Args() args: NewProcess & InSandbox,
    @Context() { scope }: RequestContext,
  ): Promise<object> {
    return { pid: await (await scope.use(args.sandbox)).createProcess(args) };
  }
}
