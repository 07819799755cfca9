import type { ApolloServerPlugin, GraphQLRequestListener } from '@apollo/server';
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
import { passOverHttp } from '../passing/over-http.js';
import { callResolvers } from '../resolvers/catalog-resolvers.js';
import { typeDefinitions } from '../schema/index.js';
import type { Services } from '../services.js';
import { contextOf, takeCalls } from './context.js';
import { errorFormatter, noteRequest } from './errors.js';
import { installGuards } from './guards.js';
import type { LoneMutations } from './lone-mutation.js';
import {
  checkVariables,
  EXECUTION_OPTIONS,
  MAX_QUERY_TOKENS,
  queryLimitsRule,
} from './query-limits.js';
import type { RequestContext } from './request-scope.js';
import { responseOf, stringifyResult } from './response.js';
import { SCALARS } from './scalars.js';
import { socketOptions } from './websocket.js';

export const GRAPHQL_PATH = '/graphql';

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
    if (body.kind === 'single' && contextValue.longLists) {
      body.singleResult = contextValue.longLists.putIn(body.singleResult);
    }
    return Promise.resolve();
  },
};

function pluginFor(
  services: Services,
  loneMutations: LoneMutations,
): ApolloServerPlugin<RequestContext> {
  const { router } = services;
  const listener: GraphQLRequestListener<RequestContext> = {
    ...LISTENER,
    async responseForOperation(context) {
      const passed = router ? await passOverHttp(services, router, context) : null;
      if (passed) {
        return passed;
      }

      const { schema, document, operation, request, contextValue } = context;
      request.variables = takeCalls(schema, operation, request.variables ?? {}, contextValue);
      const lone =
        operation && !contextValue.resolved && loneMutations.find(schema, document, operation);
      const data = lone && (await lone.run(request.variables, contextValue));
      return data ? responseOf({ data }) : null;
    },
  };
  return { requestDidStart: () => Promise.resolve(listener) };
}

export function graphqlOptions(
  services: Services,
  loneMutations: LoneMutations,
): ApolloDriverConfig {
  let schema: GraphQLSchema;

  return {
    path: GRAPHQL_PATH,
    typeDefs: typeDefinitions(),
    resolvers: { ...SCALARS, ...callResolvers() },
    transformSchema: (built) => (schema = installGuards(built)),
    context: (request: FastifyRequest) =>
      request.callboxContext ?? contextOf(requestScopeOf(request), request),
    subscriptions: { 'graphql-ws': socketOptions(services, GRAPHQL_PATH, () => schema) },
    formatError: errorFormatter(services),
    stringifyResult,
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
      pluginFor(services, loneMutations),
      // It would wrap every field of every result.
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
    ],
  };
}
