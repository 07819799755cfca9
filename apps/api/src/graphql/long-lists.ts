// GraphQL's executor builds a path, arguments and an info object for every field of every item, which
// is most of what a long list of plain data costs. Such a list is completed here, by functions made
// once for its selection. The executor is given an empty list, and the real one takes its place in
// the finished response. Whatever is out of the ordinary is left to the executor, whole.
import {
  defaultFieldResolver,
  type FieldNode,
  getNullableType,
  type GraphQLAbstractType,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  GraphQLString,
  isAbstractType,
  isCompositeType,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
  responsePathAsArray,
} from 'graphql';
import { collectSubfields } from 'graphql/execution/collectFields.js';
import type { RequestContext } from './request-scope.js';
import { listSize, textSize } from './response-size.js';

const SHORTEST = 16;
const UNUSUAL = new Error('This list needs the executor.');

type Field = GraphQLField<unknown, RequestContext>;
type Complete = (value: unknown) => unknown;
type Tree = Record<string | number, unknown>;

/** The fields that only read a property. */
const plainFields = new WeakSet<Field>();

class Completion {
  spentBytes = 0;

  constructor(
    private readonly context: RequestContext,
    private readonly info: GraphQLResolveInfo,
  ) {}

  of(type: GraphQLOutputType, nodes: readonly FieldNode[]): Complete {
    const complete = this.ofPresent(getNullableType(type), nodes);
    const isRequired = isNonNullType(type);
    return (value) => {
      const isAbsent = value === null || value === undefined;
      if (
        isAbsent
          ? isRequired
          : typeof value === 'function' || value instanceof Promise || value instanceof Error
      ) {
        throw UNUSUAL;
      }
      return isAbsent ? null : complete(value);
    };
  }

  private ofPresent(type: GraphQLOutputType, nodes: readonly FieldNode[]): Complete {
    if (isLeafType(type)) {
      return (value) => type.serialize(value);
    }
    if (isListType(type)) {
      const completeItem = this.of(type.ofType, nodes);
      return (items) => (items as unknown[]).map(completeItem);
    }
    return isAbstractType(type)
      ? this.ofAbstract(type, nodes)
      : this.ofObject(type as GraphQLObjectType, nodes);
  }

  private ofAbstract(type: GraphQLAbstractType, nodes: readonly FieldNode[]): Complete {
    const known = new Map<unknown, Complete>();
    return (value) => {
      const name = type.resolveType?.(value, this.context, this.info, type);
      if (!known.has(name)) {
        const actual = typeof name === 'string' && this.info.schema.getType(name);
        if (!isObjectType(actual)) {
          throw UNUSUAL;
        }
        known.set(name, this.ofObject(actual, nodes));
      }
      return known.get(name)?.(value);
    };
  }

  private ofObject(type: GraphQLObjectType, nodes: readonly FieldNode[]): Complete {
    const { schema, fragments, variableValues } = this.info;
    const selected = [...collectSubfields(schema, fragments, variableValues, type, nodes)];
    const fields = selected.map(([key, below]) => ({ key, read: this.ofField(type, key, below) }));
    return (value) => {
      const result: Tree = {};
      for (const { key, read } of fields) {
        result[key] = read(value);
      }
      return result;
    };
  }

  private ofField(parent: GraphQLObjectType, key: string, nodes: readonly FieldNode[]): Complete {
    const name = nodes[0]?.name.value ?? '';
    const field = parent.getFields()[name] as Field | undefined;
    if (key === '__proto__' || (field && !plainFields.has(field))) {
      throw UNUSUAL;
    }
    if (!field) {
      return () => parent.name;
    }

    const complete = this.of(field.type, nodes);
    const type = getNullableType(field.type);
    if (type !== GraphQLString && !isListType(type)) {
      return (object) => complete((object as Tree)[name]);
    }
    return (object) => {
      const value = (object as Tree)[name];
      this.spend(Array.isArray(value) ? listSize(value, nodes, this.info) : textSize(value, name));
      return complete(value);
    };
  }

  private spend(bytes: number): void {
    this.spentBytes += bytes;
    this.context.scope.size.spend(bytes);
  }
}

/** Those of one response. */
export class LongLists {
  private readonly lists: { path: (string | number)[]; items: unknown }[] = [];

  /** Returns what the executor is to complete. */
  take(items: unknown, context: RequestContext, info: GraphQLResolveInfo): unknown {
    if (!Array.isArray(items) || items.length < SHORTEST) {
      return items;
    }

    const completion = new Completion(context, info);
    try {
      const complete = completion.of(info.returnType, info.fieldNodes);
      this.lists.push({ items: complete(items), path: responsePathAsArray(info.path) });
      return [];
    } catch (error) {
      if (context.scope.size.isSpent) {
        throw error;
      }
      context.scope.size.spend(-completion.spentBytes);
      return items;
    }
  }

  /** An error elsewhere may have made null of something that a list was in. */
  putInto(data: unknown): void {
    for (const { path, items } of this.lists.splice(0)) {
      const parent = path.slice(0, -1).reduce((at, key) => (at as Tree | null)?.[key], data);
      if (parent) {
        (parent as Tree)[path.at(-1) ?? ''] = items;
      }
    }
  }
}

/** Before anything wraps the field. */
export function noteIfPlain(field: Field): void {
  if (!field.resolve && field.args.length === 0) {
    plainFields.add(field);
  }
}

export function shortenIfList(field: Field): void {
  const type = getNullableType(field.type);
  if (!isListType(type) || !isCompositeType(getNullableType(type.ofType))) {
    return;
  }

  const { resolve = defaultFieldResolver } = field;
  field.resolve = (parent, args, context, info) => {
    const take = (items: unknown): unknown =>
      context.longLists ? context.longLists.take(items, context, info) : items;
    const value = resolve(parent, args, context, info);
    return value instanceof Promise ? value.then(take) : take(value);
  };
}
