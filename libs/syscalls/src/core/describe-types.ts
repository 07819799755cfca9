// What the schema, the reference and `callbox mcp` all say of a field's type.
import type { Field, TypeDefinition } from './types.js';

function printValue(value: unknown, isEnum: boolean): string {
  if (Array.isArray(value)) {
    return `[${value.map((item) => printValue(item, isEnum)).join(', ')}]`;
  }
  if (typeof value === 'object' && value !== null) {
    const fields = Object.entries(value).map(
      ([name, item]) => `${name}: ${printValue(item, false)}`,
    );
    return `{${fields.join(', ')}}`;
  }
  return isEnum ? String(value) : JSON.stringify(value);
}

/** As in `[OpenFlag!]! = [O_RDONLY]`. */
export function printType({ type, required, default: fallback }: Field): string {
  const isEnum = type.definition?.kind === 'enum';
  const suffix = fallback === undefined ? '' : ` = ${printValue(fallback, isEnum)}`;
  return `${type.ref}${required ? '!' : ''}${suffix}`;
}

/** The named types that these fields use, however indirectly, each once. */
export function reachableDefinitions(fields: readonly Field[]): TypeDefinition[] {
  const found = new Map<string, TypeDefinition>();

  function visit({ type: { definition } }: Field): void {
    const known = definition && found.get(definition.name);
    if (known && known !== definition) {
      throw new Error(`The catalog has two types named ${known.name}`);
    }
    if (definition && !known) {
      found.set(definition.name, definition);
      Object.values(definition.kind === 'enum' ? {} : definition.fields).forEach(visit);
    }
  }
  fields.forEach(visit);
  return [...found.values()];
}
