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
import type { RequestContext } from './request-scope.js';
import { isList, type List } from './response-size.js';
import { writtenResult } from './response.js';

const SHORTEST = 16;
/** So few that their objects are garbage before the collector comes. */
const PART_ITEMS = 256;

type Field = GraphQLField<unknown, RequestContext>;

/** A place in the response: the pieces of a list's JSON, or else the ways on to those below it. */
interface Place {
  json?: readonly string[];
  readonly below: Map<string, Place>;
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
function write(value: unknown, place: Place | undefined, pieces: string[]): string[] {
  if (!place || typeof value !== 'object' || value === null) {
    pieces.push(JSON.stringify(value));
  } else if (place.json) {
    place.json.forEach((piece) => pieces.push(piece));
  } else {
    const isArray = Array.isArray(value);
    const members = Object.entries(value).filter(([, member]) => member !== undefined);
    pieces.push(isArray ? '[' : '{');
    members.forEach(([key, member], index) => {
      pieces.push(index === 0 ? '' : ',', isArray ? '' : `${JSON.stringify(key)}:`);
      write(member, place.below.get(key), pieces);
    });
    pieces.push(isArray ? ']' : '}');
  }
  return pieces;
}

/** Those of one response. */
export class LongLists {
  private data: Place | undefined;

  /** Returns what the executor is to complete. */
  take(items: unknown, context: RequestContext, info: GraphQLResolveInfo): unknown {
    if (!isList(items) || items.length < SHORTEST) {
      return items;
    }

    const { size } = context.scope;
    const { bytes } = size;
    try {
      const complete = new Completer(info).of(info.returnType, info.fieldNodes);
      const json = jsonOf(items, (part) => complete(part, context, info));
      this.placeOf(info).json = json;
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

  private placeOf({ path }: GraphQLResolveInfo): Place {
    let place = (this.data ??= { below: new Map<string, Place>() });
    for (const key of responsePathAsArray(path).map(String)) {
      const next: Place = place.below.get(key) ?? { below: new Map() };
      place.below.set(key, next);
      place = next;
    }
    return place;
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
