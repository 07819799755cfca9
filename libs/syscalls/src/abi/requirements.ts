// What the catalog needs from the system's headers. Declaring a constant or a layout here, at the
// top level of a module, is all it takes for `npm run generate` to put its numbers in the ABI.

export class Constant {
  constructor(
    readonly name: string,
    readonly header: string,
    /** C that gives its value, where that is not simply its name. */
    readonly expression: string = name,
  ) {}
}

export interface Layout {
  /** A C type, such as `struct stat` or `off_t`. */
  readonly cType: string;
  readonly header: string;
  readonly fields: readonly string[];
}

const constants = new Map<string, Constant>();
const layouts: Layout[] = [];

export function constant(name: string, header: string, expression: string = name): Constant {
  const known = constants.get(name) ?? new Constant(name, header, expression);
  if (known.header !== header || known.expression !== expression) {
    throw new Error(`${name} is declared from both <${known.header}> and <${header}>`);
  }
  constants.set(name, known);
  return known;
}

export function constantsOf<const Name extends string>(
  header: string,
  names: readonly Name[],
): Record<Name, Constant> {
  const entries = names.map((name) => [name, constant(name, header)]);
  return Object.fromEntries(entries) as Record<Name, Constant>;
}

export function layout(cType: string, header: string, fields: readonly string[] = []): Layout {
  if (layouts.some((known) => known.cType === cType && known.header !== header)) {
    throw new Error(`${cType} is declared from two headers`);
  }
  const declared = { cType, header, fields };
  layouts.push(declared);
  return declared;
}

/** Everything declared so far. Import the catalog first. */
export function requirements(): { constants: Constant[]; layouts: readonly Layout[] } {
  return { constants: [...constants.values()], layouts };
}
