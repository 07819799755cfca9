import type {
  ApolloServerPlugin,
  GraphQLRequestContext,
  GraphQLRequestListener,
} from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import type { ApolloDriverConfig } from '@nestjs/apollo';
import type { FastifyRequest } from 'fastify';
import { GraphQLError, type GraphQLSchema } from 'graphql';
import type { CallboxError } from '#errors';
import { requestScopeOf } from '../http/scope.js';
import { passOverHttp, responseOf, stringifyResult } from '../passing/over-http.js';
import { callResolvers } from '../resolvers/catalog-resolvers.js';
import { typeDefinitions } from '../schema/index.js';
import type { Services } from '../services.js';
import { callListsIn, CallVariables } from './call-variables.js';
import { errorFormatter, noteRequest } from './errors.js';
import { installGuards } from './guards.js';
import { LoneMutations } from './lone-mutation.js';
import { LongLists } from './long-lists.js';
import {
  checkVariables,
  EXECUTION_OPTIONS,
  MAX_QUERY_TOKENS,
  queryLimitsRule,
} from './query-limits.js';
import type { RequestContext, RequestScope } from './request-scope.js';
import { SCALARS } from './scalars.js';
import { socketOptions } from './websocket.js';

export const GRAPHQL_PATH = '/graphql';

function takeCalls(context: GraphQLRequestContext<RequestContext>): void {
  const { operation, request, schema, contextValue } = context;
  const lists = callListsIn(operation, request.variables);
  if (lists.length > 0 && contextValue.callVariables) {
    request.variables = contextValue.callVariables.take(schema, lists, request.variables ?? {});
  }
}

const LISTENER: GraphQLRequestListener<RequestContext> = {
  didResolveOperation({ operation, request }) {
    try {
      checkVariables(operation, request.variables);
      return Promise.resolve();
    } catch (error) {
      const originalError = error as CallboxError;
      const extensions = { http: { status: 400 } };
      throw new GraphQLError(originalError.message, { originalError, extensions });
    }
  },
  didEncounterErrors: ({ errors, contextValue }) =>
    Promise.resolve(noteRequest(errors, contextValue.scope)),
  willSendResponse({ response: { body }, contextValue }) {
    contextValue.longLists?.putInto(body.kind === 'single' && body.singleResult.data);
    return Promise.resolve();
  },
};

function pluginFor(services: Services): ApolloServerPlugin<RequestContext> {
  const { router } = services;
  const loneMutations = new LoneMutations();
  const listener: GraphQLRequestListener<RequestContext> = {
    ...LISTENER,
    async responseForOperation(context) {
      const passed = router ? await passOverHttp(services, router, context) : null;
      if (passed) {
        return passed;
      }
      takeCalls(context);

      const { schema, document, operation, request, contextValue } = context;
      const lone = operation && loneMutations.find(schema, document, operation);
      const data = lone && (await lone.run(request.variables ?? {}, contextValue));
      return data ? responseOf({ data }) : null;
    },
  };
  return { requestDidStart: () => Promise.resolve(listener) };
}

export function contextOf(scope: RequestScope, request?: FastifyRequest): RequestContext {
  return { scope, request, longLists: new LongLists(), callVariables: new CallVariables() };
}

export function graphqlOptions(services: Services): ApolloDriverConfig {
  let schema: GraphQLSchema;

  return {
    path: GRAPHQL_PATH,
    typeDefs: typeDefinitions(),
    resolvers: { ...SCALARS, ...callResolvers() },
    transformSchema: (built) => (schema = installGuards(built)),
    context: (request: FastifyRequest) => contextOf(requestScopeOf(request), request),
    subscriptions: { 'graphql-ws': socketOptions(services, GRAPHQL_PATH, () => schema) },
    formatError: errorFormatter(services),
    ...(services.router && { stringifyResult }),
    logger: services.log,
    parseOptions: { maxTokens: MAX_QUERY_TOKENS },
    validationRules: [queryLimitsRule],
    executionOptions: EXECUTION_OPTIONS,
    introspection: true,
    includeStacktraceInErrorResponses: false,
    persistedQueries: false,
    // Nest's GraphiQL comes from a CDN; ours is served from here.
    graphiql: false,
    // No cookie is ever trusted, so there is no request to forge.
    csrfPrevention: false,
    plugins: [
      pluginFor(services),
      // It would wrap every field of every result.
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
    ],
  };
}
