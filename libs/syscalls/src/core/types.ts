// The API's types as plain data, from which the GraphQL schema and the reference are written.

export interface Type {
  /** As GraphQL writes it, without the outermost "!". */
  readonly ref: string;
  /** Left out for scalars, and for types that the hand-written part of the schema defines. */
  readonly definition?: TypeDefinition | undefined;
}

export type TypeDefinition = EnumDefinition | ObjectDefinition;

export interface EnumDefinition {
  readonly kind: 'enum';
  readonly name: string;
  readonly description: string;
  /** Each value with its description, which may be empty. */
  readonly values: Readonly<Record<string, string>>;
}

export interface ObjectDefinition {
  readonly kind: 'type' | 'input';
  readonly name: string;
  readonly description: string;
  readonly fields: Fields;
}

export interface Field {
  readonly type: Type;
  readonly description: string;
  readonly required?: boolean | undefined;
  readonly default?: unknown;
}

export type Fields = Readonly<Record<string, Field>>;

export const BOOLEAN: Type = { ref: 'Boolean' };
export const BYTES: Type = { ref: 'Bytes' };
export const DATA: Type = { ref: 'Data' };
export const HANDLE: Type = { ref: 'Handle' };
export const INT: Type = { ref: 'Int' };
export const LONG: Type = { ref: 'Long' };
export const MODE: Type = { ref: 'Mode' };
export const STRING: Type = { ref: 'String' };

export function named(definition: TypeDefinition): Type {
  return { ref: definition.name, definition };
}

export function listOf(item: Type): Type {
  return { ref: `[${item.ref}!]`, definition: item.definition };
}

export function objectType(name: string, description: string, fields: Fields): Type {
  return named({ kind: 'type', name, description, fields });
}

export function inputType(name: string, description: string, fields: Fields): Type {
  return named({ kind: 'input', name, description, fields });
}

/** A field that is never null. */
export function always(type: Type, description: string): Field {
  return { type, description, required: true };
}

/** A field that may be null, or left out. */
export function maybe(type: Type, description: string): Field {
  return { type, description };
}
