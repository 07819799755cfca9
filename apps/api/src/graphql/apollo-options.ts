import type { ApolloServerPlugin } from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import type { ApolloDriverConfig } from '@nestjs/apollo';
import { Inject, Injectable } from '@nestjs/common';
import type { GqlOptionsFactory } from '@nestjs/graphql';
import type { FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import { callResolvers } from '../calls/catalog.resolvers.js';
import { ForwardingPlugin } from '../cluster/forwarding/forwarding.plugin.js';
import { requestScopeOf } from '../http/scope.js';
import { LOGGER } from '../logging/logging.module.js';
import { typeDefinitions } from '../schema.js';
import { createDocumentCache } from './admission.js';
import { admissionPlugin, admitQuery } from './admission.plugin.js';
import { contextOf, type RequestContext } from './context.js';
import { ErrorFormatter } from './error-formatter.js';
import { installGuards } from './guards.js';
import { largePayloadsPlugin } from './large-payloads/large-payloads.plugin.js';
import { GRAPHQL_PATH } from './path.js';
import {
  EXECUTION_OPTIONS,
  MAX_QUERY_TOKENS,
  queryLimitsRule,
  VALIDATION_OPTIONS,
} from './query-limits.js';
import { stringifyResult } from './response.js';
import { SCALARS } from './scalars.js';

function errorsPlugin(formatter: ErrorFormatter): ApolloServerPlugin<RequestContext> {
  return {
    requestDidStart: () =>
      Promise.resolve({
        didEncounterErrors: ({ errors, contextValue }) =>
          Promise.resolve(formatter.noteRequest(errors, contextValue.scope)),
      }),
  };
}

@Injectable()
export class ApolloOptions implements GqlOptionsFactory<ApolloDriverConfig> {
  constructor(
    @Inject(LOGGER) private readonly log: Logger,
    private readonly formatter: ErrorFormatter,
    private readonly forwarding: ForwardingPlugin,
  ) {}

  createGqlOptions(): ApolloDriverConfig {
    return {
      path: GRAPHQL_PATH,
      typeDefs: typeDefinitions(),
      resolvers: { ...SCALARS, ...callResolvers() },
      transformSchema: installGuards,
      context: (request: FastifyRequest) =>
        admitQuery(contextOf(requestScopeOf(request), request), request.body ?? request.query),
      documentStore: createDocumentCache(),
      formatError: (formatted, error) => this.formatter.format(formatted, error),
      stringifyResult,
      logger: this.log,
      parseOptions: { maxTokens: MAX_QUERY_TOKENS },
      validationRules: [queryLimitsRule],
      validationOptions: VALIDATION_OPTIONS,
      executionOptions: EXECUTION_OPTIONS,
      introspection: true,
      includeStacktraceInErrorResponses: false,
      persistedQueries: false,
      // Nest's GraphiQL comes from a CDN; ours is served from here.
      graphiql: false,
      // No cookie is ever trusted, so there is no request to forge.
      csrfPrevention: false,
      // Requests in flight are still answered while ShutdownService ends their sandboxes.
      stopOnApplicationShutdown: true,
      plugins: [
        admissionPlugin,
        errorsPlugin(this.formatter),
        this.forwarding,
        largePayloadsPlugin,
        // It would wrap every field of every result.
        ApolloServerPluginCacheControlDisabled(),
        ApolloServerPluginUsageReportingDisabled(),
        ApolloServerPluginSchemaReportingDisabled(),
      ],
    };
  }
}
