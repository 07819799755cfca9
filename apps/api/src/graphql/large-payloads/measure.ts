// Wraps the fields whose values have no fixed size, so that each is charged before it is completed,
// and no long stretch of the executor's work runs without a pause.
import {
  defaultFieldResolver,
  getNullableType,
  type GraphQLField,
  type GraphQLResolveInfo,
  GraphQLString,
  isListType,
  isNonNullType,
} from 'graphql';
import { Data } from '#syscalls';
import type { RequestContext } from '../context.js';
import { itemsPerPart } from './large-values.js';
import { isLongData } from './long-text.js';
import { isList, itemSize, type List, listSize, textSize } from './weights.js';

const SHORTEST_LONG_LIST = 16;

function after(pause: Promise<void> | undefined, next: () => unknown): unknown {
  return pause ? pause.then(next) : next();
}

/**
 * The executor completes an item when its promise resolves, so each part gets a turn of its own. None
 * rejects: an executor that has met an error no longer listens to the rest.
 */
async function inParts(
  items: List,
  { scope }: RequestContext,
  info: GraphQLResolveInfo,
): Promise<unknown[]> {
  const itemBytes = itemSize(info.fieldNodes, info);
  const count = itemsPerPart(itemBytes);
  await scope.size.spend(items.length * itemBytes);

  const promises: Promise<unknown>[] = [];
  let turn: Promise<unknown[]> = Promise.resolve([]);
  for (let start = 0; start < items.length; start += count) {
    turn = turn
      .then(() => scope.pacer.before(count * itemBytes))
      .then(() => items.slice(start, start + count));
    for (let index = 0; index < Math.min(count, items.length - start); index++) {
      promises.push(turn.then((part) => part[index]));
    }
  }
  return promises;
}

function charge(value: unknown, context: RequestContext, info: GraphQLResolveInfo): unknown {
  const { scope, largeValues } = context;
  if (!isList(value)) {
    return after(scope.size.spend(textSize(value)), () => value);
  }
  if (value.length < SHORTEST_LONG_LIST || !info.fieldNodes[0]?.selectionSet) {
    return after(scope.size.spend(listSize(value, info.fieldNodes, info)), () => value);
  }
  return Promise.resolve(largeValues?.takeList(value, info)).then((isTaken) =>
    isTaken ? [] : inParts(value, context, info),
  );
}

/** Leaves alone a field whose values have a fixed size. */
export function measure(field: GraphQLField<unknown, RequestContext>): void {
  const type = getNullableType(field.type);
  if (type !== GraphQLString && !isListType(type)) {
    return;
  }

  const { resolve = defaultFieldResolver } = field;
  field.resolve = (parent, args, context, info) => {
    const { size } = context.scope;
    // Once it is refused no more work is done, and the error is repeated only where it has to be.
    if (size.refusal) {
      return isNonNullType(field.type) ? size.spend(0) : null;
    }
    if (context.largeValues && isLongData(parent)) {
      return context.largeValues.takeText(parent, info);
    }
    if (parent instanceof Data) {
      return after(size.spend(parent.size), () => resolve(parent, args, context, info));
    }
    const value = resolve(parent, args, context, info);
    return value instanceof Promise
      ? value.then((settled) => charge(settled, context, info))
      : charge(value, context, info);
  };
}
