// GraphQL's executor builds a path, arguments and an info object for every field of every object.
// Plain data is completed here instead, by functions made once for its selection. They throw at
// whatever is out of the ordinary, and the caller then leaves the whole value to the executor.
import {
  type FieldNode,
  getNullableType,
  type GraphQLAbstractType,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  GraphQLString,
  isAbstractType,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
} from 'graphql';
import { collectSubfields } from 'graphql/execution/collectFields.js';
import type { RequestContext } from './request-scope.js';
import { listSize, textSize } from './response-size.js';

const UNUSUAL = new Error('This value needs the executor.');

type Field = GraphQLField<unknown, RequestContext>;
type Tree = Record<string, unknown>;

/** `info` is that of the field whose value is being completed as a whole. */
export type Complete = (
  value: unknown,
  context: RequestContext,
  info: GraphQLResolveInfo,
) => unknown;

/** The fields that only read a property. */
const plainFields = new WeakSet<Field>();

function giveUp(): never {
  throw UNUSUAL;
}

/** Before anything wraps the field. */
export function noteIfPlain(field: Field): void {
  if (!field.resolve && field.args.length === 0) {
    plainFields.add(field);
  }
}

export class Completer {
  /** `onField` hears of each function that is made for a field, some only when they are first needed. */
  constructor(
    private readonly operation: Pick<GraphQLResolveInfo, 'schema' | 'fragments' | 'variableValues'>,
    private readonly onField?: () => void,
  ) {}

  /** Throws for a selection that is not plain. */
  of(type: GraphQLOutputType, nodes: readonly FieldNode[]): Complete {
    const complete = this.ofPresent(getNullableType(type), nodes);
    const isRequired = isNonNullType(type);
    return (value, context, info) => {
      const isAbsent = value === null || value === undefined;
      if (
        isAbsent
          ? isRequired
          : typeof value === 'function' || value instanceof Promise || value instanceof Error
      ) {
        giveUp();
      }
      return isAbsent ? null : complete(value, context, info);
    };
  }

  private ofPresent(type: GraphQLOutputType, nodes: readonly FieldNode[]): Complete {
    if (isLeafType(type)) {
      return (value) => type.serialize(value);
    }
    if (isListType(type)) {
      const completeItem = this.of(type.ofType, nodes);
      return (items, context, info) =>
        Array.isArray(items) ? items.map((item) => completeItem(item, context, info)) : giveUp();
    }
    return isAbstractType(type)
      ? this.ofAbstract(type, nodes)
      : this.ofObject(type as GraphQLObjectType, nodes);
  }

  private ofAbstract(type: GraphQLAbstractType, nodes: readonly FieldNode[]): Complete {
    const known = new Map<unknown, Complete>();
    return (value, context, info) => {
      const name = type.resolveType?.(value, context, info, type);
      if (!known.has(name)) {
        // This stays if the selection is not plain, so that it is not tried again.
        known.set(name, giveUp);
        const actual = typeof name === 'string' && this.operation.schema.getType(name);
        known.set(name, isObjectType(actual) ? this.ofObject(actual, nodes) : giveUp);
      }
      return known.get(name)?.(value, context, info);
    };
  }

  private ofObject(type: GraphQLObjectType, nodes: readonly FieldNode[]): Complete {
    const { schema, fragments, variableValues } = this.operation;
    const selected = [...collectSubfields(schema, fragments, variableValues, type, nodes)];
    const fields = selected.map(([key, below]) => ({ key, read: this.ofField(type, key, below) }));
    return (value, context, info) => {
      const result: Tree = {};
      for (const { key, read } of fields) {
        result[key] = read(value, context, info);
      }
      return result;
    };
  }

  private ofField(parent: GraphQLObjectType, key: string, nodes: readonly FieldNode[]): Complete {
    const name = nodes[0]?.name.value ?? '';
    const field = parent.getFields()[name] as Field | undefined;
    this.onField?.();
    if (key === '__proto__' || (field && !plainFields.has(field))) {
      giveUp();
    }
    if (!field) {
      return () => parent.name;
    }

    const complete = this.of(field.type, nodes);
    const type = getNullableType(field.type);
    if (type !== GraphQLString && !isListType(type)) {
      return (object, context, info) => complete((object as Tree)[name], context, info);
    }
    return (object, context, info) => {
      const value = (object as Tree)[name];
      context.scope.size.spend(
        Array.isArray(value) ? listSize(value, nodes, info) : textSize(value, name),
      );
      return complete(value, context, info);
    };
  }
}
