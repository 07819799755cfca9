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
import { badInput } from '#errors';
import {
  checkRange,
  checkWait,
  type Command,
  type CommandResult,
  type Finding,
  type OutputChunk,
  type Sandbox,
  sandboxIdOf,
  type Step,
  type TracedCall,
} from '#sandbox';
import { bytesOf, parseLong } from '#syscalls';
import type {
  AwaitCommandArgs,
  AwaitStepArgs,
  CommandOutputArgs,
  ResizeTerminalArgs,
  RunCommandArgs,
  SendInputArgs,
  SignalCommandArgs,
  StartCommandArgs,
  StepCommandArgs,
} from '../graphql/args.generated.js';
import type { RequestContext } from '../graphql/context.js';
import type { RequestScope } from '../requests/request-scope.js';
import { Selection } from '../graphql/selection.js';

const STEP_WAIT_MS = 5000;
const STEP_LISTS = ['stopped', 'blocked', 'made'] as const;
const OFFSETS = { least: 0, most: Number.MAX_SAFE_INTEGER };

async function commandOf(scope: RequestScope, id: string): Promise<Command> {
  return (await scope.get(sandboxIdOf(id))).commands.get(id);
}

/** Looks up the lines of the lists whose `source` is selected. */
async function located(step: Step, scope: RequestScope, info: GraphQLResolveInfo): Promise<Step> {
  const selection = Selection.of(info);
  const lists = STEP_LISTS.filter((name) => selection.child(name).has('source'));
  await step.locate(
    lists.flatMap((name) => step[name]),
    scope.memory,
  );
  return step;
}

@Resolver('Sandbox')
export class CommandsResolver {
  @Mutation()
  async runCommand(
    @Args() { sandbox, command }: RunCommandArgs,
    @Context() { scope }: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<CommandResult> {
    const selection = Selection.of(info);
    const { changes } = selection.observation();
    const findings = selection.has('findings') || selection.has('findingsTruncated');
    return (await scope.use(sandbox)).commands.run(command, {
      changes,
      findings,
      signal: scope.signal,
      memory: scope.memory,
    });
  }

  @Mutation()
  async startCommand(
    @Args() { sandbox, command, trackChanges }: StartCommandArgs,
    @Context() { scope }: RequestContext,
  ): Promise<Command> {
    return (await scope.use(sandbox)).commands.start(command, trackChanges ?? true);
  }

  @Mutation()
  async sendInput(
    @Args()
    { command, data, close, id }: SendInputArgs,
    @Context() { scope }: RequestContext,
  ): Promise<boolean> {
    return (await commandOf(scope, command)).sendInput(
      bytesOf(data ?? ''),
      close ?? false,
      id ?? undefined,
    );
  }

  @Mutation()
  async signalCommand(
    @Args() args: SignalCommandArgs,
    @Context() { scope }: RequestContext,
  ): Promise<boolean> {
    return (await commandOf(scope, args.command)).signal(args.signal, args.scope ?? 'GROUP');
  }

  @Mutation()
  async resizeTerminal(
    @Args() { command, ...size }: ResizeTerminalArgs,
    @Context() { scope }: RequestContext,
  ): Promise<boolean> {
    return (await commandOf(scope, command)).resize(size);
  }

  @Mutation()
  async awaitCommand(
    @Args() { command, waitMs }: AwaitCommandArgs,
    @Context() { scope }: RequestContext,
  ): Promise<CommandResult | undefined> {
    return (await commandOf(scope, command)).ended(checkWait(waitMs), scope.signal);
  }

  @Mutation()
  async stepCommand(
    @Args() { command, waitMs, ...input }: StepCommandArgs,
    @Context() { scope }: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Step> {
    const wait = checkWait(waitMs ?? STEP_WAIT_MS);
    const found = await commandOf(scope, command);
    return located(await found.step(input, wait, scope.memory, scope.signal), scope, info);
  }

  @Mutation()
  async awaitStep(
    @Args() { command, waitMs }: AwaitStepArgs,
    @Context() { scope }: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Step> {
    const wait = checkWait(waitMs ?? STEP_WAIT_MS);
    const found = await commandOf(scope, command);
    return located(await found.awaitStep(wait, scope.memory, scope.signal), scope, info);
  }

  @Subscription('commandOutput', { resolve: (chunk: OutputChunk) => chunk })
  async commandOutput(
    @Args() { command, offset, tail }: CommandOutputArgs,
    @Context() { scope }: RequestContext,
  ): Promise<AsyncIterableIterator<OutputChunk>> {
    return (await commandOf(scope, command)).watch(
      checkRange('offset', Number(parseLong(offset ?? 0)), OFFSETS),
      checkRange('tail', Number(parseLong(tail ?? OFFSETS.most)), OFFSETS),
    );
  }

  @ResolveField()
  commands(@Parent() sandbox: Sandbox): Command[] {
    return sandbox.commands.list();
  }
}

@Resolver('CommandResult')
export class CommandResultResolver {
  @ResolveField()
  changes(
    @Parent() { tracker }: CommandResult,
    @Context() { scope }: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<readonly object[]> {
    if (!tracker) {
      throw badInput('The command did not track its changes. Start it with trackChanges: true.');
    }
    return tracker.read(Selection.of(info).child('after').detail(), scope.memory);
  }

  @ResolveField()
  async calls(
    @Parent() result: CommandResult,
    @Context() { scope }: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<readonly TracedCall[]> {
    const calls = await result.readCalls(scope.memory);
    if (Selection.of(info).has('source')) {
      await result.locate(calls, scope.memory);
    }
    return calls;
  }

  @ResolveField()
  async deniedCall(
    @Parent() { deniedCall, locate }: CommandResult,
    @Context() { scope }: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<TracedCall | null> {
    if (deniedCall && Selection.of(info).has('source')) {
      await locate([deniedCall], scope.memory);
    }
    return deniedCall;
  }

  @ResolveField()
  callsTruncated(
    @Parent() { trace }: CommandResult,
    @Context() { scope }: RequestContext,
  ): Promise<boolean> {
    return trace.readIsCut(scope.memory);
  }

  @ResolveField()
  async findings(
    @Parent() result: CommandResult,
    @Context() { scope }: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<readonly Finding[]> {
    const { list } = await result.readFindings(scope.memory);
    if (Selection.of(info).child('cause').has('source')) {
      await result.locate(
        list.flatMap(({ cause }) => cause ?? []),
        scope.memory,
      );
    }
    return list;
  }

  @ResolveField()
  async findingsTruncated(
    @Parent() result: CommandResult,
    @Context() { scope }: RequestContext,
  ): Promise<boolean> {
    return (await result.readFindings(scope.memory)).isTruncated;
  }
}
