// The schema's names, types and descriptions as Python writes them.
import {
  getNamedType,
  getNullableType,
  type GraphQLType,
  isEnumType,
  isListType,
  isNonNullType,
  isScalarType,
} from 'graphql';
import { type InputField, nameOf } from '../client-types.js';

/** Python's own, in lower case. `_wire/schema.py` undoes the renaming. */
const KEYWORDS =
  /^(and|as|assert|async|await|break|class|continue|def|del|elif|else|except|finally|for|from|global|if|import|in|is|lambda|nonlocal|not|or|pass|raise|return|try|while|with|yield)$/;

const SCALARS: Readonly<Record<string, string>> = {
  Boolean: 'bool',
  Float: 'float',
  ID: 'str',
  Int: 'int',
  Long: 'int',
  Mode: 'int',
  String: 'str',
};

/** Lists of pairs, which are dicts in Python. `_wire/codec.py` converts them. */
const DICTS: Readonly<Record<string, string>> = {
  'env [String!]': 'abc.Mapping[str, str]',
  'labels [LabelInput!]': 'abc.Mapping[str, str]',
  'files [FileInput!]': 'abc.Mapping[str, str | bytes] | Sequence[FileInput]',
};

export function snakeCase(name: string): string {
  const words = name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  return KEYWORDS.test(words) ? `${words}_` : words;
}

/** On one line, with the names of other fields as Python has them. */
export function prose(text: string | null | undefined): string {
  return (text ?? '')
    .replace(/\s+/g, ' ')
    .replace(/\b[a-z]+(Ms|Mb|Seconds|Bytes|Bits|Fd)\b/g, snakeCase)
    .replace(/\b[Nn]ull\b(?! (pointer|byte))/g, 'None')
    .replaceAll('\\', '\\\\')
    .trim()
    .replace(/"$/, '" ');
}

export function docstring(text: string | null | undefined, indent = '    '): string {
  return text?.trim() ? `${indent}"""${prose(text)}"""\n` : '';
}

function named(type: GraphQLType, isQualified: boolean): string {
  const inner = getNamedType(type);
  if (isScalarType(inner) || inner.name === 'Data') {
    return SCALARS[inner.name] ?? inner.name;
  }
  return (isEnumType(inner) ? 'e.' : isQualified ? 't.' : '') + nameOf(inner);
}

/** Enums are in the module `e`, and with `isQualified` the other generated types are in `t`. */
export function outputType(type: GraphQLType, isQualified = false): string {
  const inner = getNullableType(type);
  let text = named(type, isQualified);
  if (isListType(inner)) {
    text = text === 'Label' ? 'dict[str, str]' : `list[${outputType(inner.ofType, isQualified)}]`;
  }
  return isNonNullType(type) ? text : `${text} | None`;
}

function valueType(type: GraphQLType, isInCall: boolean): string {
  const inner = getNullableType(type);
  if (isListType(inner)) {
    const item = valueType(inner.ofType, isInCall);
    return isEnumType(getNamedType(inner)) ? `Flags[${item}]` : `Sequence[${item}]`;
  }
  // A call's bytes may be a pointer, since they go to a process that has memory to point into.
  return isInCall && getNamedType(type).name === 'Bytes'
    ? 'Bytes | Pointer'
    : named(type, isInCall);
}

export function inputType({ name, type }: InputField, isInCall = false): string {
  const dict = isInCall ? undefined : DICTS[`${name} ${String(getNullableType(type))}`];
  return dict ?? valueType(type, isInCall);
}

function literal(value: unknown, type: string): string {
  if (Array.isArray(value) && value.length > 0) {
    return value.map((item) => literal(item, type)).join(' | ');
  }
  if (typeof value === 'boolean') {
    return value ? 'True' : 'False';
  }
  return type === 'Mode' ? String(value).replace(/^0?/, '0o') : JSON.stringify(value);
}

export function describeInput({ description, type, defaultValue }: InputField): string {
  const text =
    description
      ?.replace('NAME=value, for', 'Variables for')
      .replace('NAME=value, added', 'Variables, added') ?? '';
  return defaultValue === undefined
    ? text
    : `${text} Left out: ${literal(defaultValue, getNamedType(type).name)}.`;
}
