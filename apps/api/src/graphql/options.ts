import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import type { ApolloDriverConfig } from '@nestjs/apollo';
import type { FastifyRequest } from 'fastify';
import { execute, type ExecutionArgs, type ExecutionResult, GraphQLError, parse } from 'graphql';
import { WebSocketServer } from 'ws';
import { messageOf } from '#errors';
import type { Sandboxes } from '#sandbox';
import { requestScopeOf } from '../http/scope.js';
import { callResolvers } from '../resolvers/catalog-resolvers.js';
import { typeDefinitions } from '../schema/index.js';
import type { Services } from '../services.js';
import { errorFormatter } from './errors.js';
import { type RequestContext, RequestScope } from './request-scope.js';
import { LARGE_FIELDS } from './response-size.js';
import { SCALARS } from './scalars.js';

export const GRAPHQL_PATH = '/graphql';

const MAX_QUERY_TOKENS = 500_000;

function contextFor(sandboxes: Sandboxes, request: unknown, reply: unknown): RequestContext {
  const isHttp = typeof reply === 'object';
  return {
    scope: isHttp ? requestScopeOf(request as FastifyRequest) : new RequestScope(sandboxes),
  };
}

/** For queries and mutations that come over a WebSocket. */
async function executeAndClose(args: ExecutionArgs): Promise<ExecutionResult> {
  try {
    return await execute(args);
  } finally {
    (args.contextValue as RequestContext).scope.close();
  }
}

/** graphql-ws would close the socket, and with it every other operation, over a syntax error. */
function syntaxErrorsIn(query: string): GraphQLError[] | undefined {
  try {
    parse(query, { maxTokens: MAX_QUERY_TOKENS, noLocation: true });
    return undefined;
  } catch (error) {
    return [new GraphQLError(messageOf(error), { extensions: { code: 'GRAPHQL_PARSE_FAILED' } })];
  }
}

interface SocketContext {
  readonly connectionParams?: Readonly<Record<string, unknown>> | undefined;
  readonly extra: unknown;
}

/** A browser cannot set headers on a WebSocket, so the key may be in the connection's parameters. */
function authorizationOf({ connectionParams, extra }: SocketContext): unknown {
  const { request } = extra as { request: { headers: { authorization?: string } } };
  return (
    connectionParams?.authorization ??
    connectionParams?.Authorization ??
    request.headers.authorization
  );
}

export function graphqlOptions({
  sandboxes,
  authenticator,
  log,
  settings,
}: Services): ApolloDriverConfig {
  const socketOptions = {
    server: new WebSocketServer({
      noServer: true,
      path: GRAPHQL_PATH,
      maxPayload: settings.maxBodyMb << 20,
    }),
    onConnect: (context: SocketContext) => !authenticator.refusalOf(authorizationOf(context)),
    onSubscribe: (_context: unknown, _id: string, { query }: { query: string }) =>
      syntaxErrorsIn(query),
    execute: executeAndClose,
  };

  return {
    path: GRAPHQL_PATH,
    typeDefs: typeDefinitions(),
    resolvers: { ...SCALARS, ...LARGE_FIELDS, ...callResolvers() },
    context: (request: unknown, reply: unknown) => contextFor(sandboxes, request, reply),
    subscriptions: { 'graphql-ws': socketOptions },
    formatError: errorFormatter(log),
    logger: log,
    parseOptions: { maxTokens: MAX_QUERY_TOKENS },
    introspection: true,
    includeStacktraceInErrorResponses: false,
    persistedQueries: false,
    // Nest's GraphiQL comes from a CDN; ours is served from here.
    graphiql: false,
    // No cookie is ever trusted, so there is no request to forge.
    csrfPrevention: false,
    plugins: [
      // It would wrap every field of every result.
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
    ],
  };
}
