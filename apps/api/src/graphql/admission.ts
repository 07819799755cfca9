// What an operation must pass before each step that graphql cannot pause in: parsing, validation and the
// coercion of its arguments. Each step is charged to the budget, and waits for its turn.
import { InMemoryLRUCache } from '@apollo/utils.keyvaluecache';
import type { DocumentNode, GraphQLSchema, OperationDefinitionNode } from 'graphql';
import { paced } from '#async';
import { limitExceeded } from '#errors';
import type { RequestScope } from '../requests/request-scope.js';
import type { RequestContext } from './context.js';
import { setCallsAside, validateCallsSetAside } from './large-payloads/literal-calls.js';
import { checkLongVariables } from './long-names.js';
import { copyLiterals } from './own-strings.js';
import { LONGEST_SHORT_QUERY, MAX_QUERY_TOKENS } from './query-limits.js';

/** Each makes an object in the parser, though it is no token. */
const MAX_BREAKS_AND_ESCAPES = 200_000;

/** The memory that a token takes, with its nodes. */
const TOKEN_BYTES = 250;
const CACHE_BYTES = 16 << 20;

/** For `pace`. */
const REQUEST_COST = 4 << 10;
const TOKEN_COST = 100;

const sizes = new WeakMap<DocumentNode, number>();

/** Comments are tokens too, and the text is kept with them. */
function tokensIn(document: DocumentNode): number {
  let count = sizes.get(document);
  if (count === undefined) {
    count = 0;
    for (let token = document.loc?.startToken ?? null; token; token = token.next) {
      count++;
    }
    sizes.set(document, count);
  }
  return count;
}

/** A long query has lost its locations by the time that it is offered, and is not kept. */
export function createDocumentCache(): InMemoryLRUCache<DocumentNode> {
  return new InMemoryLRUCache<DocumentNode>({
    maxSize: CACHE_BYTES,
    sizeCalculation: (document) =>
      document.loc ? tokensIn(document) * TOKEN_BYTES + 2 * document.loc.end : CACHE_BYTES + 1,
  });
}

function estimateFor(query: string): number {
  return (
    Math.min(Math.ceil(query.length / 2), MAX_QUERY_TOKENS + MAX_BREAKS_AND_ESCAPES) * TOKEN_BYTES
  );
}

export async function beforeParsing(scope: RequestScope, query: string): Promise<void> {
  await scope.pacer.before(REQUEST_COST + query.length / 16);
  const pattern = /[\n\r\\]/g;
  for (let count = 0; query.length > MAX_BREAKS_AND_ESCAPES && pattern.test(query); count++) {
    if (count === MAX_BREAKS_AND_ESCAPES) {
      throw limitExceeded(
        `The text of a query may hold ${MAX_BREAKS_AND_ESCAPES} line breaks and escapes. Send large data as a variable.`,
      );
    }
  }
  await scope.memory.growWhenFree(estimateFor(query));
  await scope.pacer.before(2 * query.length);
}

export async function beforeValidating(scope: RequestScope, document: DocumentNode): Promise<void> {
  await paced(copyLiterals(document, scope.memory), scope.memory.account.tenant);
  if ((document.loc?.end ?? 0) > LONGEST_SHORT_QUERY) {
    await scope.pacer.before(document.loc?.end ?? 0);
    setCallsAside(document);
  }
  await scope.pacer.before(tokensIn(document) * TOKEN_COST);
}

/** Nothing has run if this throws. */
export async function beforeExecuting(
  { scope, callVariables }: RequestContext,
  operation: {
    readonly schema: GraphQLSchema;
    readonly document: DocumentNode;
    readonly definition: OperationDefinitionNode;
    readonly query: string;
    readonly variables: Readonly<Record<string, unknown>>;
  },
): Promise<void> {
  const { schema, document, definition, query, variables } = operation;
  const tokens = tokensIn(document);
  scope.memory.shrink(estimateFor(query));
  await scope.memory.growWhenFree(tokens * TOKEN_BYTES);

  await scope.pacer.before(scope.inputBytes / 4);
  checkLongVariables(schema, definition, variables, scope.inputBytes);
  await validateCallsSetAside(schema, document, scope.pacer);
  await callVariables.coerce(schema, definition, variables, scope.pacer);
  await scope.pacer.before(tokens * TOKEN_COST + scope.inputBytes / 4);
}
