// Writes the request for one root field from the generated table, so that no query is kept by hand.
// It selects every field of the result, but for those that the table lists as costly. Every value
// travels as a variable.
import type { Payload } from '../link/protocol.js';
import { encodeFields, type Fields } from './codec.js';
import { ARGUMENTS, COSTLY, FIELDS } from './schema.generated.js';

export type Root = 'Query' | 'Mutation' | 'Subscription';

export interface Selection {
  /**
   * By `field` or `Type.field`: true for a costly field, false to leave out another, or the
   * arguments of one that takes some.
   */
  readonly include?: Readonly<Record<string, boolean | object | undefined>>;
  /** The result's fields, in place of all. */
  readonly only?: readonly string[];
  /** The calls that a CallResult may be from. Left out: any. */
  readonly calls?: readonly string[];
}

function fieldsOf(type: string | undefined): Fields {
  return FIELDS[type ?? ''] ?? {};
}

export function callNames(): string[] {
  return Object.keys(fieldsOf('Call'));
}

export function typeOf(owner: string, name: string): string {
  return fieldsOf(owner)[name] ?? '';
}

class Writer {
  readonly declarations: string[] = [];
  readonly variables: Record<string, unknown> = {};

  constructor(private readonly wanted: Selection) {}

  field(owner: string, name: string, args: object, only?: readonly string[]): string {
    return name + this.argumentList(owner, name, args) + this.selection(typeOf(owner, name), only);
  }

  private argumentList(owner: string, name: string, args: object): string {
    if (Object.keys(args).length === 0) {
      return '';
    }
    // A call's mutation takes what its step of a batch does.
    const types = ARGUMENTS[`${owner}.${name}`] ?? {
      ...fieldsOf(typeOf('Call', name)),
      sandbox: 'ID',
    };
    const list = Object.entries(encodeFields(args, types, name)).map(([argument, value]) => {
      const variable = argument in this.variables ? `${name}_${argument}` : argument;
      this.variables[variable] = value;
      this.declarations.push(`$${variable}:${types[argument]}`);
      return `${argument}:$${variable}`;
    });
    return list.length > 0 ? `(${list.join()})` : '';
  }

  private selection(type: string, only?: readonly string[]): string {
    if (type === 'Data') {
      return '{base64 truncated}';
    }
    if (!FIELDS[type]) {
      return '';
    }

    const { include = {} } = this.wanted;
    const selected = (only ?? Object.keys(fieldsOf(type))).flatMap((name) => {
      const wish =
        include[`${type}.${name}`] ??
        include[name.replace(/Base64$/, '')] ??
        !COSTLY[type]?.includes(name);
      return wish ? [this.field(type, name, wish === true ? {} : wish)] : [];
    });
    return `{${[...selected, ...(type === 'CallResult' ? this.fragments() : [])].join(' ')}}`;
  }

  /** With aliases, since GraphQL refuses two fields of one name and different types. */
  private fragments(): string[] {
    const calls = this.wanted.calls ?? callNames();
    const types = new Set(calls.map((call) => typeOf('Mutation', call)));
    return [...types].flatMap((type) => {
      const own = Object.keys(fieldsOf(type))
        .filter((name) => !(name in fieldsOf('CallResult')))
        .map((name) => `${type}_${name}:${this.field(type, name, {})}`);
      return own.length > 0 ? [`...on ${type}{${own.join(' ')}}`] : [];
    });
  }
}

export function writeRequest(
  root: Root,
  name: string,
  args: object,
  selection: Selection,
): Payload {
  const writer = new Writer(selection);
  const field = writer.field(root, name, args, selection.only);
  const { declarations, variables } = writer;
  const list = declarations.length > 0 ? `(${declarations.join()})` : '';
  return { query: `${root.toLowerCase()}${list}{${field}}`, variables };
}
