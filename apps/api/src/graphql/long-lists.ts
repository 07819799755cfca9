// The executor's work for each field is most of what a long list of plain data costs, so such a list
// is completed without it. The executor is given an empty list, and the real one takes its place in
// the finished response.
import {
  defaultFieldResolver,
  getNullableType,
  type GraphQLField,
  type GraphQLResolveInfo,
  isCompositeType,
  isListType,
  responsePathAsArray,
} from 'graphql';
import { Completer } from './completion.js';
import type { RequestContext } from './request-scope.js';

const SHORTEST = 16;

type Field = GraphQLField<unknown, RequestContext>;
type Tree = Record<string | number, unknown>;

/** Those of one response. */
export class LongLists {
  private readonly lists: { path: (string | number)[]; items: unknown }[] = [];

  /** Returns what the executor is to complete. */
  take(items: unknown, context: RequestContext, info: GraphQLResolveInfo): unknown {
    if (!Array.isArray(items) || items.length < SHORTEST) {
      return items;
    }

    const { size } = context.scope;
    const { bytes } = size;
    try {
      const complete = new Completer(info).of(info.returnType, info.fieldNodes);
      const path = responsePathAsArray(info.path);
      this.lists.push({ items: complete(items, context, info), path });
      return [];
    } catch (error) {
      if (size.isSpent) {
        throw error;
      }
      size.reset(bytes);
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
