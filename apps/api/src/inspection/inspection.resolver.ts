import { Args, Context, Info, Mutation, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import type { GraphQLResolveInfo } from 'graphql';
import {
  type HeldLock,
  Inspection,
  type IpcObject,
  type ProcessView,
  readIpcObjects,
  readSockets,
  type Sandbox,
  type Socket,
  withSemaphoreValues,
} from '#sandbox';
import type { CreateProcessArgs, InspectArgs } from '../graphql/args.generated.js';
import type { RequestContext } from '../graphql/context.js';
import { Selection } from '../graphql/selection.js';

@Resolver('Sandbox')
export class InspectionResolver {
  @Mutation()
  async createProcess(
    @Args() args: CreateProcessArgs,
    @Context() { scope }: RequestContext,
  ): Promise<ProcessView> {
    const sandbox = await scope.use(args.sandbox);
    return new Inspection(sandbox, scope.memory).newProcess(await sandbox.createProcess(args));
  }

  @Mutation()
  async inspect(@Args() args: InspectArgs, @Context() { scope }: RequestContext): Promise<Sandbox> {
    return scope.use(args.sandbox);
  }

  @ResolveField()
  processes(
    @Parent() sandbox: Sandbox,
    @Context() { scope }: RequestContext,
  ): Promise<ProcessView[]> {
    return new Inspection(sandbox, scope.memory).processes();
  }

  @ResolveField()
  locks(@Parent() sandbox: Sandbox, @Context() { scope }: RequestContext): Promise<HeldLock[]> {
    return new Inspection(sandbox, scope.memory).locks();
  }

  @ResolveField()
  async ipcObjects(
    @Parent() sandbox: Sandbox,
    @Context() { scope }: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<IpcObject[]> {
    await sandbox.dispatcher.catchUp();
    const objects = await readIpcObjects(sandbox.peeker.chargedTo(scope.memory));
    return Selection.of(info).has('values')
      ? withSemaphoreValues(sandbox, objects, scope.memory)
      : objects;
  }

  @ResolveField()
  async sockets(
    @Parent() sandbox: Sandbox,
    @Context() { scope }: RequestContext,
  ): Promise<Socket[]> {
    await sandbox.dispatcher.catchUp();
    return readSockets(sandbox.peeker.chargedTo(scope.memory));
  }
}
