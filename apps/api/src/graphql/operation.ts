// What Apollo does to a request before it executes it, for operations that arrive by a WebSocket.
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
import { checkVariables, MAX_QUERY_TOKENS, queryLimitsRule } from './query-limits.js';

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
export function prepare(
  schema: GraphQLSchema,
  payload: Payload,
): Operation | readonly GraphQLError[] {
  const document = parse(payload.query, { maxTokens: MAX_QUERY_TOKENS });
  const errors = validate(schema, document, RULES);
  if (errors.length > 0) {
    return errors;
  }
  const definition = getOperationAST(document, payload.operationName);
  if (!definition) {
    throw badInput('Give the name of one of the operations as operationName.');
  }
  checkVariables(definition, payload.variables);
  return { schema, document, definition, payload };
}
