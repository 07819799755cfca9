// Each call and snapshot is bounded, but one request may select any number of them, under any number
// of aliases, and its whole response is held in memory. So every list and every text in the schema
// counts towards one limit. A list is counted with its items' fields before any of them is resolved.
import {
  defaultFieldResolver,
  type FieldNode,
  getNullableType,
  type GraphQLField,
  type GraphQLResolveInfo,
  GraphQLString,
  isListType,
  isNonNullType,
  isObjectType,
  Kind,
  type SelectionSetNode,
} from 'graphql';
import { type CallboxError, limitExceeded } from '#errors';
import { LazyList } from '#sandbox';

export const MAX_RESPONSE_BYTES = 256 << 20;

/** What a field is taken to need, beside its name and any text. */
const FIELD_BYTES = 32;
const LEAF_ITEM_BYTES = 16;

export type List = readonly unknown[] | LazyList<unknown>;

export function isList(value: unknown): value is List {
  return Array.isArray(value) || value instanceof LazyList;
}

export class ResponseSize {
  bytes = 0;
  private refusal: CallboxError | undefined;

  get isSpent(): boolean {
    return this.refusal !== undefined;
  }

  /** Throws once the response is too large. */
  spend(bytes: number): void {
    this.bytes += bytes;
    if (this.bytes > MAX_RESPONSE_BYTES) {
      throw (this.refusal ??= limitExceeded(
        `A response may hold ${MAX_RESPONSE_BYTES} bytes. Select less, or split the request.`,
      ));
    }
  }

  /** For a response that starts again, from nothing or from when it had this many bytes. */
  reset(bytes: number = 0): void {
    this.bytes = bytes;
    this.refusal = undefined;
  }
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

/** As JSON, where a control character takes six. */
export function textSize(text: unknown, fieldName?: string): number {
  if (typeof text !== 'string') {
    return LEAF_ITEM_BYTES;
  }
  return text.length < 128 || fieldName === 'base64' ? text.length : JSON.stringify(text).length;
}

export function listSize(
  items: List,
  nodes: readonly FieldNode[],
  info: GraphQLResolveInfo,
): number {
  const each = nodes.reduce((sum, node) => sum + weightOf(node.selectionSet, info), 0);
  return each > 0
    ? each * items.length
    : [...items].reduce((sum: number, item) => sum + LEAF_ITEM_BYTES + textSize(item), 0);
}

function paid(value: unknown, size: ResponseSize, info: GraphQLResolveInfo): unknown {
  size.spend(
    isList(value) ? listSize(value, info.fieldNodes, info) : textSize(value, info.fieldName),
  );
  return value;
}

/** Leaves alone a field whose values have a fixed size. */
export function measure<Context extends { readonly scope: { readonly size: ResponseSize } }>(
  field: GraphQLField<unknown, Context>,
): void {
  const type = getNullableType(field.type);
  if (type !== GraphQLString && !isListType(type)) {
    return;
  }

  const { resolve = defaultFieldResolver } = field;
  const isRequired = isNonNullType(field.type);
  field.resolve = (parent, args, context, info) => {
    const { size } = context.scope;
    // Once it is spent no more work is done, and the error is repeated only where it has to be.
    if (size.isSpent) {
      return isRequired ? size.spend(0) : null;
    }
    const value = resolve(parent, args, context, info);
    return value instanceof Promise
      ? value.then((settled) => paid(settled, size, info))
      : paid(value, size, info);
  };
}
