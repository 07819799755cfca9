// Estimates how much of a response a list will take, before any of its items is resolved.
import {
  type FieldNode,
  type GraphQLResolveInfo,
  isObjectType,
  Kind,
  type SelectionSetNode,
} from 'graphql';
import { LazyList } from '#sandbox';

/** What a field is taken to need, beside its name and any text. */
const FIELD_BYTES = 32;
const LEAF_ITEM_BYTES = 16;

export type List = readonly unknown[] | LazyList<unknown>;

export function isList(value: unknown): value is List {
  return Array.isArray(value) || value instanceof LazyList;
}

const weights = new WeakMap<SelectionSetNode, number>();

/** Of one object. An object has one type, so of the fragments on others only the largest counts. */
function weightOf(set: SelectionSetNode | undefined, info: GraphQLResolveInfo): number {
  const known = set ? weights.get(set) : 0;
  if (!set || known !== undefined) {
    return known ?? 0;
  }

  let common = 0;
  const byType = new Map<string, number>();
  for (const node of set.selections) {
    if (node.kind === Kind.FIELD) {
      common += FIELD_BYTES + (node.alias ?? node.name).value.length;
      common += weightOf(node.selectionSet, info);
      continue;
    }
    const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : info.fragments[node.name.value];
    const weight = weightOf(fragment?.selectionSet, info);
    const type = fragment?.typeCondition?.name.value ?? '';
    if (isObjectType(info.schema.getType(type))) {
      byType.set(type, (byType.get(type) ?? 0) + weight);
    } else {
      common += weight;
    }
  }

  const weight = common + Math.max(0, ...byType.values());
  weights.set(set, weight);
  return weight;
}

export function textSize(text: unknown): number {
  return typeof text === 'string' ? text.length : 0;
}

/** For one item of a list of objects. 0 for a list of leaves. */
export function itemSize(nodes: readonly FieldNode[], info: GraphQLResolveInfo): number {
  return nodes.reduce((sum, node) => sum + weightOf(node.selectionSet, info), 0);
}

export function listSize(
  items: List,
  nodes: readonly FieldNode[],
  info: GraphQLResolveInfo,
): number {
  const each = itemSize(nodes, info);
  return each > 0
    ? each * items.length
    : [...items].reduce((sum: number, item) => sum + LEAF_ITEM_BYTES + textSize(item), 0);
}
