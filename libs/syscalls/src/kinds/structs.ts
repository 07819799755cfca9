// Values that live in memory: C structs, and single numbers behind a pointer.
import { type Abi, readInteger } from '../abi/abi.js';
import { type Layout, layout } from '../abi/requirements.js';
import type { Encoder } from '../core/encoder.js';
import { quotePath } from '../core/text.js';
import { type Field, inputType, objectType, STRING, type Type } from '../core/types.js';
import type { Pointer } from '../core/words.js';
import type { Scalar } from './scalars.js';

/** A kind that is read from bytes. As a member of a struct, it is given exactly that member's. */
export interface Readable<Out> {
  readonly output: Type;
  read(bytes: Buffer, abi: Abi): Out;
  format(bytes: Buffer, abi: Abi): string;
}

export interface Writable<In> {
  readonly input: Type;
  /** The memory at `at` is allocated and zeroed. */
  write(value: In, at: Pointer, encoder: Encoder): void;
  format(bytes: Buffer, abi: Abi): string;
}

export interface Sized {
  readonly layout: Layout;
}

export interface Codec<In, Out> extends Readable<Out>, Writable<In>, Sized {}

type Kind<In, Out> = Scalar<In, Out> | (Readable<Out> & Partial<Writable<In>>);

export interface MemberOptions<In> {
  /** With a default, the input field may be left out. */
  readonly default?: In;
  /** The input field has no default in the schema, and is zeros when left out. */
  readonly optional?: boolean;
  /** `in` or `out` keeps it out of the other GraphQL type. */
  readonly only?: 'in' | 'out';
  /** Leaves it out of the trace line. */
  readonly quiet?: boolean;
  /** It may decode to null, as an enum does for a value with no name. */
  readonly nullable?: boolean;
}

export interface Member<In, Out> extends MemberOptions<In> {
  readonly cName: string;
  readonly kind: Kind<In, Out>;
  readonly description: string;
}

export function member<In, Out>(
  cName: string,
  kind: Kind<In, Out>,
  description: string,
  options: MemberOptions<NoInfer<In>> = {},
): Member<In, Out> {
  return { cName, kind, description, ...options };
}

type AnyMember = Member<unknown, unknown>;
type Members = Readonly<Record<string, AnyMember>>;

export type StructIn<M> = {
  readonly [Key in keyof M]?: (M[Key] extends Member<infer In, unknown> ? In : never) | null;
};

export type StructOut<M> = {
  readonly [Key in keyof M]: M[Key] extends Member<unknown, infer Out> ? Out : never;
};

export interface StructSpec<M extends Members> {
  /** Of the GraphQL output type. The input type's has "Input" after it. */
  readonly name: string;
  readonly description: string;
  readonly cType: string;
  readonly header: string;
  readonly members: M;
}

export interface Struct<M> extends Codec<StructIn<M>, StructOut<M>> {
  readonly members: M;
}

const declared: Struct<Members>[] = [];

/** Every struct that the catalog declares, for the test that checks each against compiled C. */
export function declaredStructs(): readonly Struct<Members>[] {
  return declared;
}

function fieldsOf(members: Members, direction: 'in' | 'out'): Record<string, Field> {
  const fields: Record<string, Field> = {};
  for (const [name, each] of Object.entries(members)) {
    const type = direction === 'in' ? each.kind.input : each.kind.output;
    if (type && (each.only ?? direction) === direction) {
      const shape =
        direction === 'in'
          ? { required: each.default === undefined && !each.optional, default: each.default }
          : { required: !each.nullable };
      fields[name] = { type, description: each.description, ...shape };
    }
  }
  return fields;
}

export function struct<const M extends Members>(spec: StructSpec<M>): Struct<M> {
  const { name, description, members } = spec;
  const entries = Object.entries(members);
  const cNames = entries.map(([, { cName }]) => cName);
  const ownLayout = layout(spec.cType, spec.header, cNames);

  function inspect(how: 'read' | 'format', each: AnyMember, bytes: Buffer, abi: Abi): unknown {
    const { offset, size, signed } = abi.place(ownLayout, each.cName);
    const own = bytes.subarray(offset, offset + size);
    if ('read' in each.kind) {
      return each.kind[how](own, abi);
    }
    return each.kind[how === 'read' ? 'decode' : how](readInteger(own, signed), abi);
  }

  const codec: Struct<M> = {
    layout: ownLayout,
    members,
    input: inputType(`${name}Input`, description, fieldsOf(members, 'in')),
    output: objectType(name, description, fieldsOf(members, 'out')),

    write(value, at, encoder) {
      for (const [key, each] of entries) {
        const given: unknown = value[key] ?? each.default;
        const { offset, size } = encoder.abi.place(ownLayout, each.cName);
        if (given === undefined) {
          continue;
        }
        if ('read' in each.kind) {
          each.kind.write?.(given, at.plus(offset), encoder);
        } else {
          encoder.store(at.plus(offset), size, each.kind.encode(given, encoder));
        }
      }
    },

    read(bytes, abi) {
      const values = entries.map(([key, each]) => [key, inspect('read', each, bytes, abi)]);
      return Object.fromEntries(values) as StructOut<M>;
    },

    format(bytes, abi) {
      const shown = entries
        .filter(([, { quiet }]) => !quiet)
        .map(([, each]) => `${each.cName}=${String(inspect('format', each, bytes, abi))}`);
      return `{${[...shown, ...(shown.length < entries.length ? ['...'] : [])].join(', ')}}`;
    },
  };
  declared.push(codec);
  return codec;
}

/** A single number of a C type, as in `off_t *offset`. */
export function cell<In, Out>(
  cType: string,
  header: string,
  kind: Scalar<In, Out>,
): Codec<In, Out> {
  const ownLayout = layout(cType, header);
  return {
    layout: ownLayout,
    input: kind.input,
    output: kind.output,
    write: (value, at, encoder) =>
      encoder.store(at, encoder.abi.sizeOf(ownLayout), kind.encode(value, encoder)),
    read: (bytes, abi) => kind.decode(abi.read(bytes, ownLayout), abi),
    format: (bytes, abi) => `[${kind.format(abi.read(bytes, ownLayout), abi)}]`,
  };
}

export function untilNul(bytes: Buffer): Buffer {
  const end = bytes.indexOf(0);
  return end < 0 ? bytes : bytes.subarray(0, end);
}

/** A char array inside a struct. */
export const characters: Readable<string> = {
  output: STRING,
  read: (bytes) => untilNul(bytes).toString(),
  format: (bytes) => quotePath(untilNul(bytes)),
};

/** Writes values side by side into new memory. */
export function place<In>(
  kind: Writable<In> & Sized,
  values: readonly In[],
  encoder: Encoder,
): Pointer {
  const size = encoder.abi.sizeOf(kind.layout);
  const at = encoder.allocate(size * values.length);
  values.forEach((value, index) => kind.write(value, at.plus(size * index), encoder));
  return at;
}

/** Cuts an array into its elements. */
export function elementsOf(bytes: Buffer, size: number): Buffer[] {
  const length = Math.floor(bytes.length / size);
  return Array.from({ length }, (_, index) => bytes.subarray(index * size, (index + 1) * size));
}
