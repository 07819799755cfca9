// Each call and snapshot is bounded, but one request may select any number of them, and its whole
// response is held in memory. So the fields that can be large draw on an allowance.
import { type GraphQLFieldResolver, OperationTypeNode } from 'graphql';
import type { Descriptor, Snapshot } from '#sandbox';
import type { Data } from '#syscalls';
import type { RequestContext } from './request-scope.js';

/** What an item of a list is taken to need. */
const ITEM_BYTES = 256;

type Resolver<Parent> = GraphQLFieldResolver<Parent, RequestContext>;

function measured<Parent, Value>(
  read: (parent: Parent) => Value,
  sizeOf: (value: Value) => number,
): Resolver<Parent> {
  return (parent, _args, { scope }, { operation }) => {
    // A subscription has one scope for all of its responses.
    if (operation.operation === OperationTypeNode.SUBSCRIPTION) {
      return read(parent);
    }
    // First with nothing, so that no more work is done once it is used up.
    scope.spend(0);
    const value = read(parent);
    scope.spend(sizeOf(value));
    return value;
  };
}

function inJson(text: string): number {
  return JSON.stringify(text).length;
}

function asList(items: readonly unknown[]): number {
  return ITEM_BYTES * items.length;
}

export const LARGE_FIELDS = {
  Data: {
    text: measured(({ text }: Data) => text, inJson),
    base64: measured(
      ({ base64 }: Data) => base64,
      ({ length }) => length,
    ),
  },
  Snapshot: { entries: measured(({ entries }: Snapshot) => entries, asList) },
  Descriptor: {
    sharedWith: measured((descriptor: Descriptor) => descriptor.sharedWith(), asList),
  },
};
