// What Apollo does to a request before it executes it, for operations that it does not see.
import {
  type DocumentNode,
  getOperationAST,
  type GraphQLError,
  type GraphQLSchema,
  type OperationDefinitionNode,
  parse,
  specifiedRules,
  validate,
} from 'graphql';
import { badInput } from '#errors';
import { beforeExecuting, beforeParsing, beforeValidating } from './admission.js';
import type { RequestContext } from './context.js';
import { MAX_QUERY_TOKENS, queryLimitsRule, VALIDATION_OPTIONS } from './query-limits.js';

const RULES = [...specifiedRules, queryLimitsRule];

/** As a client sends it. */
export interface Payload {
  readonly query: string;
  readonly operationName?: string | null | undefined;
  readonly variables?: Readonly<Record<string, unknown>> | null | undefined;
}

/** An operation that has been validated. */
export interface Operation {
  readonly schema: GraphQLSchema;
  readonly document: DocumentNode;
  readonly definition: OperationDefinitionNode;
  readonly payload: Payload;
}

/** Gives what validation found, and throws for anything else that is wrong. */
export async function prepare(
  schema: GraphQLSchema,
  payload: Payload,
  context: RequestContext,
): Promise<Operation | readonly GraphQLError[]> {
  const { query, operationName } = payload;
  await beforeParsing(context.scope, query);
  const document = parse(query, { maxTokens: MAX_QUERY_TOKENS });
  await beforeValidating(context.scope, document);
  const errors = validate(schema, document, RULES, VALIDATION_OPTIONS);
  if (errors.length > 0) {
    return errors;
  }
  const definition = getOperationAST(document, operationName);
  if (!definition) {
    throw badInput('Give the name of one of the operations as operationName.');
  }
  await beforeExecuting(context, {
    schema,
    document,
    definition,
    query,
    variables: payload.variables ?? {},
  });
  return { schema, document, definition, payload };
}
