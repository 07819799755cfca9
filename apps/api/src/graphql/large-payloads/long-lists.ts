// The executor's work for each field is most of what a long list of plain data costs, so such a list
// is completed without it, and written as JSON a part at a time. The executor is given an empty list,
// and that text takes its place in the finished response.
import {
  defaultFieldResolver,
  type FormattedExecutionResult,
  getNullableType,
  type GraphQLField,
  type GraphQLResolveInfo,
  isCompositeType,
  isListType,
  responsePathAsArray,
} from 'graphql';
import { Completer } from './completion.js';
import { isList, type List, type ResponseSize } from '../../requests/response-size.js';
import { writtenResult } from '../response.js';

const SHORTEST = 16;
/** Few enough that a part's objects are garbage before the collector would have to copy them. */
const PART_ITEMS = 256;

/** A path in the response. It has the pieces of a list's JSON, or leads to paths that do. */
interface PathNode {
  json?: readonly string[];
  readonly below: Map<string, PathNode>;
}

function jsonOf(items: List, complete: (part: unknown[]) => unknown): string[] {
  const pieces: string[] = [];
  for (let start = 0; start < items.length; start += PART_ITEMS) {
    const part = JSON.stringify(complete(items.slice(start, start + PART_ITEMS)));
    pieces.push(start === 0 ? '[' : ',', part.slice(1, -1));
  }
  return [...pieces, ']'];
}

/** An error elsewhere may have made null of something that a list was in. */
function write(value: unknown, node: PathNode | undefined, pieces: string[]): string[] {
  if (!node || typeof value !== 'object' || value === null) {
    pieces.push(JSON.stringify(value));
  } else if (node.json) {
    node.json.forEach((piece) => pieces.push(piece));
  } else {
    const isArray = Array.isArray(value);
    const members = Object.entries(value).filter(([, member]) => member !== undefined);
    pieces.push(isArray ? '[' : '{');
    members.forEach(([key, member], index) => {
      pieces.push(index === 0 ? '' : ',', isArray ? '' : `${JSON.stringify(key)}:`);
      write(member, node.below.get(key), pieces);
    });
    pieces.push(isArray ? ']' : '}');
  }
  return pieces;
}

/** The long lists of one response. */
export class LongLists {
  private data: PathNode | undefined;

  constructor(private readonly size: ResponseSize) {}

  /** Returns what the executor is to complete. */
  take(items: unknown, info: GraphQLResolveInfo): unknown {
    if (!isList(items) || items.length < SHORTEST) {
      return items;
    }

    const { size } = this;
    const { bytes } = size;
    try {
      const json = jsonOf(items, new Completer(info, size).of(info.returnType, info.fieldNodes));
      this.nodeAt(info).json = json;
      return [];
    } catch (error) {
      if (size.isSpent) {
        throw error;
      }
      size.reset(bytes);
      return items;
    }
  }

  /** The result with its lists, for `stringifyResult` alone. */
  putIn(result: FormattedExecutionResult): FormattedExecutionResult {
    if (!this.data) {
      return result;
    }
    const { errors, data, extensions } = result;
    const pieces = write(
      { errors, data, extensions },
      { below: new Map([['data', this.data]]) },
      [],
    );
    return writtenResult([...pieces, '\n'].join(''));
  }

  /** A result's data with its lists, as objects. */
  parsedInto<T>(data: T): T {
    return this.data ? (JSON.parse(write(data, this.data, []).join('')) as T) : data;
  }

  private nodeAt({ path }: GraphQLResolveInfo): PathNode {
    let node = (this.data ??= { below: new Map<string, PathNode>() });
    for (const key of responsePathAsArray(path).map(String)) {
      const next: PathNode = node.below.get(key) ?? { below: new Map() };
      node.below.set(key, next);
      node = next;
    }
    return node;
  }
}

export function shortenIfList<Context extends { readonly longLists?: LongLists }>(
  field: GraphQLField<unknown, Context>,
): void {
  const type = getNullableType(field.type);
  if (!isListType(type) || !isCompositeType(getNullableType(type.ofType))) {
    return;
  }

  const { resolve = defaultFieldResolver } = field;
  field.resolve = (parent, args, context, info) => {
    const take = (items: unknown): unknown =>
      context.longLists ? context.longLists.take(items, info) : items;
    const value = resolve(parent, args, context, info);
    return value instanceof Promise ? value.then(take) : take(value);
  };
}
