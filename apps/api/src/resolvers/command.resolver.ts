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
  type CommandInput,
  type CommandResult,
  type OutputChunk,
  type Sandbox,
  sandboxIdOf,
  type SignalScope,
} from '#sandbox';
import { bytesOf, type BytesValue, type LongValue, parseLong } from '#syscalls';
import type { RequestContext, RequestScope } from '../graphql/request-scope.js';
import { Selection } from '../graphql/selection.js';
import type { InSandbox } from './catalog-resolvers.js';

const OFFSETS = { least: 0, most: Number.MAX_SAFE_INTEGER };

interface NewCommand extends InSandbox {
  readonly command: CommandInput;
  readonly trackChanges?: boolean | null;
}

interface OfCommand {
  readonly command: string;
}

function commandOf(scope: RequestScope, id: string): Command {
  return scope.get(sandboxIdOf(id)).commands.get(id);
}

@Resolver('Sandbox')
export class CommandResolver {
  @Mutation()
  async runCommand(
    @Args() { sandbox, command }: NewCommand,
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
    });
  }

  @Mutation()
  async startCommand(
    @Args() { sandbox, command, trackChanges }: NewCommand,
    @Context() { scope }: RequestContext,
  ): Promise<Command> {
    return (await scope.use(sandbox)).commands.start(command, trackChanges ?? true);
  }

  @Mutation()
  sendInput(
    @Args()
    { command, data, close }: OfCommand & { data?: BytesValue | null; close: boolean | null },
    @Context() { scope }: RequestContext,
  ): boolean {
    return commandOf(scope, command).sendInput(bytesOf(data ?? ''), close ?? false);
  }

  @Mutation()
  signalCommand(
    @Args() args: OfCommand & { signal: string; scope: SignalScope | null },
    @Context() { scope }: RequestContext,
  ): boolean {
    return commandOf(scope, args.command).signal(args.signal, args.scope ?? 'GROUP');
  }

  @Mutation()
  resizeTerminal(
    @Args() { command, ...size }: OfCommand & { rows: number; columns: number },
    @Context() { scope }: RequestContext,
  ): boolean {
    return commandOf(scope, command).resize(size);
  }

  @Mutation()
  awaitCommand(
    @Args() { command, waitMs }: OfCommand & { waitMs: number | null },
    @Context() { scope }: RequestContext,
  ): Promise<CommandResult | undefined> {
    return commandOf(scope, command).ended(checkWait(waitMs), scope.signal);
  }

  @Subscription('commandOutput', { resolve: (chunk: OutputChunk) => chunk })
  commandOutput(
    @Args() { command, offset }: OfCommand & { offset: LongValue | null },
    @Context() { scope }: RequestContext,
  ): AsyncIterableIterator<OutputChunk> {
    return commandOf(scope, command).watch(
      checkRange('offset', Number(parseLong(offset ?? 0)), OFFSETS),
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
    @Info() info: GraphQLResolveInfo,
  ): Promise<readonly object[]> {
    if (!tracker) {
      throw badInput('The command did not track its changes. Start it with trackChanges: true.');
    }
    return tracker.read(Selection.of(info).child('after').detail());
  }
}
