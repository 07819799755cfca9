import {
  Args,
  Context,
  Info,
  Mutation,
  Parent,
  ResolveField,
  Resolver,
  Subscription,
} from '@nestjs/graphql';
import type { GraphQLResolveInfo } from 'graphql';
import {
  type BatchReport,
  type CallArgs,
  type CallReport,
  type CallRecord,
  type CallRequest,
  MAX_HISTORY,
  type Sandbox,
} from '#sandbox';
import { type CallDefinition, CALLS } from '#syscalls';
import type {
  AwaitCallArgs,
  BatchArgs,
  CallFinishedArgs,
  SandboxHistoryArgs,
} from '../graphql/args.generated.js';
import type { RequestContext } from '../graphql/context.js';
import { Selection } from '../graphql/selection.js';

/** The schema has seen to it that a step has exactly one field, named for a call. */
function requestOf(step: Readonly<Record<string, CallArgs>>): CallRequest {
  const [name, args] = Object.entries(step)[0] as [string, CallArgs];
  return { definition: CALLS.get(name) as CallDefinition, args };
}

@Resolver('Sandbox')
export class CallsResolver {
  @Mutation()
  async batch(
    @Args() { sandbox, calls, stopOnError }: BatchArgs,
    @Context() { scope, callVariables }: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<BatchReport> {
    const selection = Selection.of(info);
    const options = {
      stopOnError: stopOnError ?? false,
      observation: selection.child('results').observation(),
      signal: scope.signal,
      memory: scope.memory,
    };
    const whole = selection.observation();
    const steps =
      ((await callVariables.givenTo(info, scope.pacer)) as BatchArgs['calls'] | undefined) ?? calls;
    return (await scope.use(sandbox)).calls.batch(steps.map(requestOf), options, whole);
  }

  @Mutation()
  async awaitCall(
    @Args() { sandbox, id, waitMs }: AwaitCallArgs,
    @Context() { scope }: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<CallReport> {
    const observation = Selection.of(info).observation();
    return (await scope.use(sandbox)).calls.awaitCall(id, waitMs, observation, scope);
  }

  @ResolveField()
  async history(
    @Parent() { dispatcher }: Sandbox,
    @Args() { last }: SandboxHistoryArgs,
  ): Promise<CallRecord[]> {
    await dispatcher.catchUp();
    return dispatcher.history.latest(last ?? MAX_HISTORY);
  }

  @Subscription('callFinished', { resolve: (report: CallReport) => report })
  async callFinished(
    @Args() { sandbox, id }: CallFinishedArgs,
    @Context() { scope }: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<AsyncIterableIterator<CallReport>> {
    return (await scope.get(sandbox)).watchCalls(id ?? undefined, Selection.of(info).observation());
  }
}
