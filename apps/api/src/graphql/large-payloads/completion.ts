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
import { collectFields } from '../collect-fields.js';
import { isLongData, longText } from './long-text.js';
import { listSize, textSize } from './weights.js';

const UNUSUAL = new Error('This value needs the executor.');

/** An item that is larger is left to the executor, which can pause between its fields. */
const MOST_BYTES = 1 << 20;

type Tree = Record<string, unknown>;
type Complete = (value: unknown) => unknown;

/** The fields that only read a property. */
const plainFields = new WeakSet<object>();

function giveUp(): never {
  throw UNUSUAL;
}

/** Call before anything wraps the field's resolver. */
export function noteIfPlain<Context>(field: GraphQLField<unknown, Context>): void {
  if (!field.resolve && field.args.length === 0) {
    plainFields.add(field);
  }
}

export class Completer {
  /** The text and lists in what has been completed since the caller last cleared this. */
  bytes = 0;
  /** Likewise, the buffers of its long texts. */
  buffers: Buffer[] = [];

  /** `info` is that of the field whose value is being completed as a whole. */
  constructor(private readonly info: GraphQLResolveInfo) {}

  /** Throws for a selection that is not plain. */
  of(type: GraphQLOutputType, nodes: readonly FieldNode[]): Complete {
    const complete = this.ofPresent(getNullableType(type), nodes);
    const ofAbsent = isNonNullType(type) ? giveUp : (): null => null;
    return (value) => {
      if (value === null || value === undefined) {
        return ofAbsent();
      }
      const isPlain =
        typeof value !== 'function' && !(value instanceof Promise || value instanceof Error);
      return isPlain ? complete(value) : giveUp();
    };
  }

  private ofPresent(type: GraphQLOutputType, nodes: readonly FieldNode[]): Complete {
    if (isLeafType(type)) {
      return (value) => type.serialize(value);
    }
    if (isListType(type)) {
      const completeItem = this.of(type.ofType, nodes);
      return (items) => (Array.isArray(items) ? items.map(completeItem) : giveUp());
    }
    return isAbstractType(type)
      ? this.ofAbstract(type, nodes)
      : this.ofObject(type as GraphQLObjectType, nodes);
  }

  private ofAbstract(type: GraphQLAbstractType, nodes: readonly FieldNode[]): Complete {
    const { info } = this;
    const known = new Map<unknown, Complete>();
    return (value) => {
      const name = type.resolveType?.(value, undefined, info, type);
      if (!known.has(name)) {
        const actual = typeof name === 'string' && info.schema.getType(name);
        known.set(name, isObjectType(actual) ? this.ofObject(actual, nodes) : giveUp);
      }
      return known.get(name)?.(value);
    };
  }

  private ofObject(type: GraphQLObjectType, nodes: readonly FieldNode[]): Complete {
    const names = [type, ...type.getInterfaces()].map(({ name }) => name);
    const selected = [...collectFields(nodes, this.info, (name) => names.includes(name))];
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
    const field = parent.getFields()[name];
    if (key === '__proto__' || (field && !plainFields.has(field))) {
      giveUp();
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
      if (isLongData(object)) {
        this.buffers.push(object.bytes);
        return longText(object, name);
      }
      const value = (object as Tree)[name];
      this.bytes += Array.isArray(value) ? listSize(value, nodes, this.info) : textSize(value);
      return this.bytes > MOST_BYTES ? giveUp() : complete(value);
    };
  }
}
