// Most requests are one mutation, sent again and again with other variables. The executor works out
// the same things for each of them, which costs more than a call does. So here that is done once for
// each operation that Apollo has cached, and a request only coerces, resolves and completes.
//
// No error is ever made here. One in the request is met before the resolver runs, and the executor
// then starts afresh. After that, the executor is handed what the resolver gave, and goes on from there.
import {
  type DocumentNode,
  type FieldNode,
  getOperationAST,
  type GraphQLArgument,
  type GraphQLField,
  type GraphQLInputType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  isNonNullType,
  isRequiredArgument,
  Kind,
  type OperationDefinitionNode,
  OperationTypeNode,
  typeFromAST,
  valueFromAST,
  type ValueNode,
  type VariableDefinitionNode,
  visit,
} from 'graphql';
import { coercerOf, refuse, type Variables } from './coercion.js';
import { type Complete, Completer } from './completion.js';
import type { RequestContext } from './request-scope.js';
import { fragmentsOf } from './selection.js';

/** Of all the operations that are kept. A short query can expand to thousands. */
const MAX_PREPARED_FIELDS = 50_000;
/** Beyond this a query has its data in it, and is unlikely to come again. */
const LONGEST_QUERY = 4096;
/** Of all the queries that are kept by their text. Each keeps its document, whatever Apollo's cache does. */
const MAX_KEPT_CHARACTERS = 128 << 10;

type Field = GraphQLField<unknown, RequestContext>;

/** A variable or an argument. Its value is undefined if it is to be left out. */
interface Slot {
  readonly name: string;
  readonly read: (from: Variables) => unknown;
}

function fill(slots: readonly Slot[], from: Variables): Variables {
  const filled: Record<string, unknown> = {};
  for (const { name, read } of slots) {
    const value = read(from);
    if (value !== undefined) {
      filled[name] = value;
    }
  }
  return filled;
}

function variableOf(schema: GraphQLSchema, definition: VariableDefinitionNode): Slot {
  const name = definition.variable.name.value;
  const type = typeFromAST(schema, definition.type) as GraphQLInputType;
  const coerce = coercerOf(type);
  const { defaultValue } = definition;
  const ofAbsent = (): unknown =>
    defaultValue ? valueFromAST(defaultValue, type) : isNonNullType(type) ? refuse() : undefined;
  return { name, read: (sent) => (Object.hasOwn(sent, name) ? coerce(sent[name]) : ofAbsent()) };
}

function isFlat({ kind }: ValueNode): boolean {
  return kind !== Kind.VARIABLE && kind !== Kind.OBJECT && kind !== Kind.LIST;
}

function readerOf(argument: GraphQLArgument, node: ValueNode | undefined): Slot['read'] {
  const { type, defaultValue } = argument;
  if (!node) {
    return () => defaultValue;
  }
  if (node.kind === Kind.VARIABLE) {
    const name = node.name.value;
    const ofNull = isNonNullType(type) ? refuse : (): null => null;
    const ofAbsent = isRequiredArgument(argument) ? refuse : (): unknown => defaultValue;
    return (variables) =>
      Object.hasOwn(variables, name) ? (variables[name] ?? ofNull()) : ofAbsent();
  }

  const read = (variables: Variables): unknown => {
    const value = valueFromAST(node, type, variables);
    return value === undefined ? refuse() : value;
  };
  if (!(node.kind === Kind.LIST ? node.values.every(isFlat) : isFlat(node))) {
    return read;
  }
  // No two requests share anything that a resolver could change.
  const value = read({});
  return Array.isArray(value) ? () => value.slice() as unknown : () => value;
}

/** Throws if what it selects depends on its variables, or if it has a name that no object can hold. */
function checkOrdinary(document: DocumentNode): void {
  visit(document, {
    Directive: refuse,
    Name: ({ value }) => (value === '__proto__' ? refuse() : undefined),
  });
}

export class LoneMutation {
  private readonly key: string;
  private readonly field: Field;
  private readonly variables: readonly Slot[];
  private readonly args: readonly Slot[];
  private readonly info: GraphQLResolveInfo;
  private readonly complete: Complete;

  /** Throws unless the field's selection is plain. The document has been validated. */
  constructor(
    readonly schema: GraphQLSchema,
    document: DocumentNode,
    readonly operation: OperationDefinitionNode,
    node: FieldNode,
    onField: () => void,
  ) {
    const parentType = schema.getMutationType() ?? refuse();
    const given = new Map(node.arguments?.map(({ name, value }) => [name.value, value]));

    this.key = (node.alias ?? node.name).value;
    this.field = (parentType.getFields()[node.name.value] as Field | undefined) ?? refuse();
    this.variables = (operation.variableDefinitions ?? []).map((each) => variableOf(schema, each));
    this.args = this.field.args
      .filter(({ name, defaultValue }) => given.has(name) || defaultValue !== undefined)
      .map((each) => ({ name: each.name, read: readerOf(each, given.get(each.name)) }));
    this.info = {
      fieldName: this.field.name,
      fieldNodes: [node],
      returnType: this.field.type,
      parentType,
      path: { prev: undefined, key: this.key, typename: parentType.name },
      schema,
      fragments: fragmentsOf(document),
      rootValue: undefined,
      operation,
      variableValues: {},
    };
    this.complete = new Completer(this.info, onField).of(this.field.type, [node]);
  }

  /** The response's data, or undefined if the executor is to make that. */
  async run(sent: Variables, context: RequestContext): Promise<Variables | undefined> {
    const { size } = context.scope;
    let spent: number | undefined;
    try {
      const info = { ...this.info, variableValues: fill(this.variables, sent) };
      const args = fill(this.args, info.variableValues);
      const value = await (context.resolved = this.resolve(args, context, info));
      spent = size.bytes;
      // V8 is slow over a literal with a computed key.
      const data: Record<string, unknown> = {};
      data[this.key] = this.complete(value, context, info);
      return data;
    } catch {
      if (spent !== undefined) {
        size.reset(spent);
      }
      return undefined;
    }
  }

  private resolve(
    args: Variables,
    context: RequestContext,
    info: GraphQLResolveInfo,
  ): Promise<unknown> {
    try {
      return Promise.resolve(this.field.resolve?.(undefined, args, context, info));
    } catch (error) {
      return Promise.reject(error as Error);
    }
  }
}

export class LoneMutations {
  /** Null for an operation that is not one. */
  private known = new WeakMap<OperationDefinitionNode, LoneMutation | null>();
  private fields = 0;
  /** Those that have come more than once, and are the only operation of their query. */
  private readonly byText = new Map<string, LoneMutation>();
  private characters = 0;

  findByText(query: string): LoneMutation | undefined {
    return query.length > LONGEST_QUERY ? undefined : this.byText.get(query);
  }

  find(
    schema: GraphQLSchema,
    document: DocumentNode,
    operation: OperationDefinitionNode,
  ): LoneMutation | null {
    const { selections } = operation.selectionSet;
    const [node] = selections;
    if (
      operation.operation !== OperationTypeNode.MUTATION ||
      selections.length > 1 ||
      node?.kind !== Kind.FIELD ||
      (document.loc?.end ?? Infinity) > LONGEST_QUERY
    ) {
      return null;
    }

    let mutation = this.known.get(operation);
    if (mutation === undefined) {
      try {
        checkOrdinary(document);
        mutation = new LoneMutation(schema, document, operation, node, this.noteField);
      } catch {
        mutation = null;
      }
      this.known.set(operation, mutation);
    } else if (mutation && document.loc && getOperationAST(document) === operation) {
      this.keepByText(document.loc.source.body, mutation);
    }
    return mutation;
  }

  private keepByText(query: string, mutation: LoneMutation): void {
    if (!this.byText.has(query)) {
      if (this.characters + query.length > MAX_KEPT_CHARACTERS) {
        this.forgetTexts();
      }
      this.characters += query.length;
      this.byText.set(query, mutation);
    }
  }

  private forgetTexts(): void {
    this.byText.clear();
    this.characters = 0;
  }

  private readonly noteField = (): void => {
    if (++this.fields > MAX_PREPARED_FIELDS) {
      this.known = new WeakMap();
      this.fields = 0;
      this.forgetTexts();
    }
  };
}
