// The limits on a query's shape. GraphQL's own validation takes quadratic time over fields that share
// a name, and fragments can double the work with each line, so these are checked before it. The walk
// expands fragments and merges fields as execution would, and stops at the first limit: its own work
// is bounded by the limits, not by the query.
import {
  type ASTVisitor,
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  GraphQLError,
  type GraphQLSchema,
  isExecutableDefinitionNode,
  Kind,
  type SelectionSetNode,
  type ValidationContext,
  visit,
} from 'graphql';
import { CallboxError, limitExceeded } from '#errors';
import { checkLongLiterals } from './long-names.js';

/** Parsing cannot pause, and takes about 50 ms for this many. */
export const MAX_QUERY_TOKENS = 150_000;

/** Each error may search the whole schema for a name to suggest. */
export const VALIDATION_OPTIONS = { maxErrors: 10 };

/** The error for a bad variable is made from the whole value, however large that is. */
export const EXECUTION_OPTIONS = { maxCoercionErrors: 3 };

/** A longer query is not cached, its errors have no locations, and its batches are validated in parts. */
export const LONGEST_SHORT_QUERY = 16 << 10;

/** A call that graphql itself validates takes as long as this many other nodes. */
const CALL_WEIGHT = 20;

const LIMITS = {
  depth: [20, 'levels of fields'],
  nesting: [20, 'fragments inside one another'],
  definitions: [200, 'operations and fragments'],
  selections: [20_000, 'fields and fragments, once its fragments are written out'],
  aliases: [1000, 'aliases, once its fragments are written out'],
  aliasLength: [128, 'characters in an alias'],
  repeats: [
    100_000,
    'comparisons between repeats of a field, each character of an argument being one',
  ],
  nodes: [50_000, 'names, values and other parts in its text, apart from the calls of a batch'],
  introspection: [1000, 'fields of introspection'],
  introspectionAliases: [20, 'aliases of or inside __schema, and inside __type'],
} as const;

type Limit = keyof typeof LIMITS;

function check(limit: Limit, count: number): void {
  const [most, what] = LIMITS[limit];
  if (count > most) {
    throw limitExceeded(
      `A request may have ${most} ${what}. Select less, split it, put many calls in one batch, or send long lists as variables.`,
    );
  }
}

interface Position {
  readonly depth: number;
  readonly nesting: number;
  readonly isIntrospection: boolean;
}

const ROOT: Position = { depth: 1, nesting: 0, isIntrospection: false };

function argumentLength({ arguments: given = [] }: FieldNode): number {
  return (given.at(-1)?.loc?.end ?? 0) - (given[0]?.loc?.start ?? 0);
}

class Walk {
  private readonly counts = new Map<Limit, number>();
  private readonly fragments = new Map<string, FragmentDefinitionNode>();
  private readonly seen = new Set<object>();

  check({ definitions }: DocumentNode): void {
    check('definitions', definitions.length);
    const fragments = definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION);
    const operations = definitions.filter((node) => node.kind === Kind.OPERATION_DEFINITION);
    fragments.forEach((fragment) => this.fragments.set(fragment.name.value, fragment));

    // Validation also reads the fragments that nothing uses.
    for (const node of [...operations, ...fragments].filter(isExecutableDefinitionNode)) {
      if (!this.seen.has(node)) {
        this.visit([node.selectionSet], ROOT);
      }
    }
  }

  private add(limit: Limit, count = 1): void {
    const total = (this.counts.get(limit) ?? 0) + count;
    this.counts.set(limit, total);
    check(limit, total);
  }

  /** The sets are those of fields that merge into one. */
  private visit(sets: readonly SelectionSetNode[], position: Position): void {
    check('depth', position.depth);
    const groups = new Map<string, FieldNode[]>();
    let deepest = position.nesting;

    const collect = (set: SelectionSetNode, nesting: number, spread: Set<object>): void => {
      check('nesting', nesting);
      deepest = Math.max(deepest, nesting);
      for (const node of set.selections) {
        this.add('selections');
        if (node.kind === Kind.FIELD) {
          const key = (node.alias ?? node.name).value;
          groups
            .set(key, groups.get(key) ?? [])
            .get(key)
            ?.push(node);
          this.count(node, position);
          continue;
        }
        const fragment =
          node.kind === Kind.INLINE_FRAGMENT ? node : this.fragments.get(node.name.value);
        if (fragment && !spread.has(fragment)) {
          this.seen.add(fragment);
          collect(fragment.selectionSet, nesting + 1, spread.add(fragment));
        }
      }
    };
    sets.forEach((set) => collect(set, position.nesting, new Set()));

    for (const nodes of groups.values()) {
      const length = nodes.reduce((sum, node) => sum + 1 + argumentLength(node), 0);
      this.add('repeats', (nodes.length - 1) * length);

      const below = nodes.flatMap(({ selectionSet }) => selectionSet ?? []);
      if (below.length > 0) {
        const isIntrospection =
          position.isIntrospection || nodes.some(({ name }) => name.value.startsWith('__'));
        this.visit(below, { depth: position.depth + 1, nesting: deepest, isIntrospection });
      }
    }
  }

  private count(node: FieldNode, { isIntrospection }: Position): void {
    if (node.alias) {
      this.add('aliases');
      check('aliasLength', node.alias.value.length);
    }
    if (isIntrospection) {
      this.add('introspection');
    }
    if (node.alias && (isIntrospection || node.name.value === '__schema')) {
      this.add('introspectionAliases');
    }

    // A field's arguments are read again wherever its fragment is used.
    if (this.seen.has(node)) {
      this.add('repeats', argumentLength(node));
    }
    this.seen.add(node);
  }
}

function checkLongQuery(schema: GraphQLSchema, document: DocumentNode): void {
  let nodes = 0;
  visit(document, {
    enter(node) {
      const isOfCalls = node.kind === Kind.ARGUMENT && node.name.value === 'calls';
      const calls = isOfCalls && node.value.kind === Kind.LIST ? node.value.values.length : 0;
      check('nodes', (nodes += 1 + calls * CALL_WEIGHT));
    },
  });
  checkLongLiterals(schema, document);
  // An error counts the lines up to each node that it names, which is quadratic in a long query.
  visit(document, { enter: (node) => void Object.assign(node, { loc: undefined }) });
}

export function queryLimitsRule(context: ValidationContext): ASTVisitor {
  return {
    Document(document) {
      try {
        new Walk().check(document);
        if ((document.loc?.end ?? 0) > LONGEST_SHORT_QUERY) {
          checkLongQuery(context.getSchema(), document);
        }
        return undefined;
      } catch (error) {
        if (!(error instanceof CallboxError)) {
          throw error;
        }
        context.reportError(new GraphQLError(error.message, { originalError: error }));
        // This takes the document out of the visit, so that no other rule looks inside it.
        return null;
      }
    },
  };
}
