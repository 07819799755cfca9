// A mutation for each call of the catalog. They are plain functions, since Nest's decorators need a
// method written out for each.
import type { GraphQLFieldResolver } from 'graphql';
import type { CallArgs, CallReport } from '#sandbox';
import { type CallDefinition, CALLS } from '#syscalls';
import type { RequestContext } from '../graphql/context.js';
import { Selection } from '../graphql/selection.js';

type CallResolver = GraphQLFieldResolver<
  unknown,
  RequestContext,
  CallArgs & { readonly sandbox?: string | null }
>;

function resolverFor(definition: CallDefinition): CallResolver {
  return async (_root, args, { scope }, info) => {
    const observation = Selection.of(info).observation();
    const sandbox = await scope.use(args.sandbox);
    return sandbox.calls.call({ definition, args }, observation, scope);
  };
}

export function callResolvers(): {
  Mutation: Record<string, CallResolver>;
  CallResult: { __resolveType: (report: CallReport) => string };
} {
  return {
    Mutation: Object.fromEntries(
      [...CALLS].map(([name, definition]) => [name, resolverFor(definition)]),
    ),
    CallResult: { __resolveType: ({ resultType }) => resultType },
  };
}
