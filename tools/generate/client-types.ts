// GraphQL's types as the SDK's TypeScript has them.
import {
  getNamedType,
  type GraphQLArgument,
  type GraphQLField,
  type GraphQLInputField,
  type GraphQLInputObjectType,
  type GraphQLInterfaceType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLType,
  isEnumType,
  isInputObjectType,
  isInterfaceType,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
} from 'graphql';

export type OutputType = GraphQLObjectType | GraphQLInterfaceType;
type Field = GraphQLField<unknown, unknown>;
export type InputField = GraphQLArgument | GraphQLInputField;

const NAMES: Readonly<Record<string, string>> = {
  Boolean: 'boolean',
  Float: 'number',
  ID: 'string',
  Int: 'number',
  String: 'string',
  // The SDK has classes by these names.
  Command: 'CommandInfo',
  Process: 'ProcessInfo',
  Sandbox: 'SandboxInfo',
  Call: 'BatchStep',
};

/** Fields that the server works for only if they are selected, so that the SDK must be asked for them. */
const COSTLY: Readonly<Record<string, readonly string[]>> = {
  Assignment: ['submissions'],
  BatchResult: ['changes'],
  CallResult: ['changes', 'explanation'],
  CommandResult: ['changes'],
  Entry: ['content', 'sha256', 'target', 'targetBase64'],
  Process: ['memoryMap'],
  Tenant: ['totals'],
  TracedCall: ['source'],
  Publication: ['students'],
  Submission: ['files'],
};

/** The arguments that every call takes. They are declared once, in `CommonCallArguments`. */
export const COMMON_ARGUMENTS = ['process', 'as', 'waitMs'];

function isCallResult(type: OutputType): boolean {
  return type.getInterfaces().some(({ name }) => name === 'CallResult');
}

/** `files.list` stands in for a result's `snapshot`, and `json` only repeats the rest. */
export function fieldsOf(type: OutputType): Field[] {
  return Object.values(type.getFields()).filter(
    ({ name }) =>
      !(name === 'snapshot' && type.name.endsWith('Result')) &&
      !(name === 'json' && type.name === 'SubmissionResult'),
  );
}

export function isCostly(owner: OutputType, { name, type }: Field): boolean {
  if (owner.name === 'Sandbox') {
    return !['limits', 'labels', 'persistence'].includes(name) && !isLeafType(getNamedType(type));
  }
  return COSTLY[isCallResult(owner) ? 'CallResult' : owner.name]?.includes(name) ?? false;
}

export function nameOf({ name }: GraphQLNamedType): string {
  return NAMES[name] ?? name;
}

export function comment(text: string | null | undefined, indent = ''): string {
  const line = text?.replace(/\s+/g, ' ').replaceAll('*/', '*\\/').trim();
  return line ? `${indent}/** ${line} */\n` : '';
}

/** `prefix` goes before the name of each type that is not TypeScript's own. */
export function outputType(type: GraphQLType, prefix = ''): string {
  const inner = isNonNullType(type) ? type.ofType : type;
  const text = isListType(inner)
    ? `Array<${outputType(inner.ofType, prefix)}>`.replace(/^Array<([\w.]+)>$/, '$1[]')
    : qualified(getNamedType(inner), prefix);
  return isNonNullType(type) ? text : `${text} | null`;
}

function qualified(type: GraphQLNamedType, prefix: string): string {
  const isGenerated = isEnumType(type) || (!isLeafType(type) && type.name !== 'Data');
  return (isGenerated ? prefix : '') + nameOf(type);
}

function inputType(type: GraphQLType, bytes: string, prefix: string): string {
  const inner = isNonNullType(type) ? type.ofType : type;
  if (isListType(inner)) {
    const item = inputType(inner.ofType, bytes, prefix);
    return `readonly ${item.includes(' ') ? `(${item})` : item}[]`;
  }
  const named = getNamedType(inner);
  return named.name === 'Bytes' ? bytes : qualified(named, prefix);
}

export function isRequired({ type, defaultValue }: InputField): boolean {
  return isNonNullType(type) && defaultValue === undefined;
}

export function inputProperty(field: InputField, bytes = 'Bytes', prefix = ''): string {
  const mark = isRequired(field) ? '' : '?';
  return `readonly ${field.name}${mark}: ${inputType(field.type, bytes, prefix)};`;
}

function describeInput({ description, type, defaultValue }: InputField): string {
  if (defaultValue === undefined) {
    return description ?? '';
  }
  const text = JSON.stringify(defaultValue);
  const isMode = getNamedType(type).name === 'Mode';
  return `${description ?? ''} Left out: ${isMode ? text.replace(/"0?(\d+)"/, '0o$1') : text}.`;
}

function inputMembers(fields: readonly InputField[], bytes: string): string {
  const properties = fields.map(
    (field) => `${comment(describeInput(field), '  ')}  ${inputProperty(field, bytes)}\n`,
  );
  return `{\n${properties.join('')}}`;
}

/** Declares the common arguments, as any one call's input type has them. */
export function commonCallArguments(call: GraphQLInputObjectType): string {
  const fields = Object.values(call.getFields());
  const common = fields.filter(({ name }) => COMMON_ARGUMENTS.includes(name));
  return `export interface CommonCallArguments ${inputMembers(common, 'Bytes')}\n`;
}

function outputProperty(owner: OutputType, field: Field): string {
  const mark = isCostly(owner, field) ? '?' : '';
  const type = outputType(field.type);
  const property = field.name.endsWith('Base64')
    ? `${field.name.replace(/Base64$/, 'Bytes')}${mark}: ${type.replace('string', 'Uint8Array')}`
    : `${field.name}${mark}: ${type}`;
  const note = `${field.description ?? ''}${mark && ' Only if it is asked for.'}`;
  return `${comment(note, '  ')}  readonly ${property};\n`;
}

function body(type: GraphQLNamedType): string {
  const name = nameOf(type);
  if (isEnumType(type)) {
    const values = type
      .getValues()
      .map((each) => `${comment(each.description, '  ')}  | '${each.name}'`);
    return `type ${name} =\n${values.join('\n')};`;
  }

  if (isInputObjectType(type)) {
    const fields = Object.values(type.getFields());
    if (type.isOneOf) {
      const choices = fields.map((field) => `  | { ${inputProperty(field).replace('?', '')} }`);
      return `type ${name} =\n${choices.join('\n')};`;
    }
    if (!type.name.endsWith('Call')) {
      return `interface ${name} ${inputMembers(fields, 'Bytes')}`;
    }
    // A call's bytes may be a pointer, since they go to a process that has memory to point into.
    const own = fields.filter((field) => !COMMON_ARGUMENTS.includes(field.name));
    return own.length === 0
      ? `type ${name} = CommonCallArguments;`
      : `interface ${name} extends CommonCallArguments ${inputMembers(own, 'Bytes | Pointer')}`;
  }

  if (!isObjectType(type) && !isInterfaceType(type)) {
    throw new Error(`The SDK's generator does not know the kind of type that ${type.name} is`);
  }
  const [parent] = type.getInterfaces();
  const own = fieldsOf(type).filter((field) => !parent?.getFields()[field.name]);
  const properties = own.map((field) => outputProperty(type, field)).join('');
  return parent && own.length === 0
    ? `type ${name} = ${parent.name};`
    : `interface ${name}${parent ? ` extends ${parent.name}` : ''} {\n${properties}}`;
}

export function declaration(type: GraphQLNamedType): string {
  return `${comment(type.description)}export ${body(type)}\n`;
}
