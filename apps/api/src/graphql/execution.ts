// Runs an operation that Apollo does not: one that came by a WebSocket, or that is answered with
// server-sent events. The transport only says how a result is framed.
import { addAbortListener } from 'node:events';
import {
  execute,
  type ExecutionArgs,
  GraphQLError,
  type GraphQLFormattedError,
  type GraphQLSchema,
  OperationTypeNode,
  subscribe,
} from 'graphql';
import { CallboxError, messageOf } from '#errors';
import type { Results, SocketForwarder } from '../cluster/forwarding/socket-forwarder.js';
import type { RequestScope } from '../requests/request-scope.js';
import { contextOf, type RequestContext } from './context.js';
import type { ErrorFormatter } from './error-formatter.js';
import { type Operation, type Payload, prepare } from './operation.js';
import { EXECUTION_OPTIONS } from './query-limits.js';

export interface Execution extends ExecutionArgs {
  readonly contextValue: RequestContext;
  readonly operation: Operation;
}

/** For what is thrown before an operation runs, such as by the parser. */
export function asRefusal(error: unknown): GraphQLError {
  return error instanceof CallboxError
    ? new GraphQLError(error.message, { originalError: error })
    : new GraphQLError(messageOf(error));
}

export function isSubscription({ operation }: Execution): boolean {
  return operation.definition.operation === OperationTypeNode.SUBSCRIPTION;
}

/** Gives errors and never throws. */
export async function prepareExecution(
  schema: GraphQLSchema,
  payload: Payload,
  scope: RequestScope,
): Promise<Execution | readonly GraphQLError[]> {
  try {
    const contextValue = contextOf(scope);
    const operation = await prepare(schema, payload, contextValue);
    if (!('document' in operation)) {
      return operation;
    }
    return {
      ...{ operation, schema, contextValue, options: EXECUTION_OPTIONS },
      document: operation.document,
      operationName: payload.operationName,
      variableValues: contextValue.callVariables.without(payload.variables),
    };
  } catch (error) {
    return [asRefusal(error)];
  }
}

/** Runs it here, or on the node that it belongs to. A subscription ends when its scope is abandoned. */
export async function startExecution(
  execution: Execution,
  forwarder: SocketForwarder | undefined,
): Promise<Results> {
  const { contextValue: context, operation } = execution;
  const runHere = (): Results | Promise<Results> =>
    (isSubscription(execution) ? subscribe : execute)(execution);
  const results = await (forwarder?.run(context, operation, runHere) ?? runHere());
  if (Symbol.asyncIterator in results) {
    addAbortListener(context.scope.signal, () => void results.return?.().catch(() => undefined));
  }
  return results;
}

/** `code` is for an error that has no cause: one of parsing or validation, or a fault of ours. */
function formatErrors(
  formatter: ErrorFormatter,
  scope: RequestScope | undefined,
  errors: readonly GraphQLError[],
  code?: string,
): GraphQLFormattedError[] {
  formatter.noteRequest(errors, scope);
  return errors.map((error) =>
    formatter.format(
      { ...error.toJSON(), extensions: { code: error.originalError ? undefined : code } },
      error,
    ),
  );
}

/** For errors that end an operation in place of a result. */
export function formatFailure(
  formatter: ErrorFormatter,
  scope: RequestScope | undefined,
  errors: readonly GraphQLError[],
): GraphQLFormattedError[] {
  return formatErrors(formatter, scope, errors, 'GRAPHQL_VALIDATION_FAILED');
}

/** Takes each result only when the one before has been sent, so a slow reader slows the source. */
export async function sendResults(
  formatter: ErrorFormatter,
  { scope, largeValues }: RequestContext,
  results: Results,
  send: (result: object) => Promise<void>,
): Promise<void> {
  for await (const result of Symbol.asyncIterator in results ? results : [results]) {
    // To go on after an event that was refused would leave a gap.
    if (scope.isSubscription && scope.size.refusal) {
      throw scope.size.refusal;
    }
    if (scope.signal.aborted) {
      return;
    }
    largeValues?.putInto(result.data);
    const errors = result.errors && formatErrors(formatter, scope, result.errors);
    await send(errors ? { ...result, errors } : result);
    scope.size.reset();
  }
}
