// Writes the catalog's description of a type in GraphQL's schema language.
import { type Fields, printType, type TypeDefinition } from '#syscalls';

export function describe(description: string): string {
  return description === '' ? '' : JSON.stringify(description);
}

export function printFields(fields: Fields): string {
  return Object.entries(fields)
    .map(([name, field]) => `\n${describe(field.description)} ${name}: ${printType(field)}`)
    .join('');
}

export function printDefinition(definition: TypeDefinition): string {
  const body =
    definition.kind === 'enum'
      ? Object.entries(definition.values)
          .map(([name, description]) => `\n${describe(description)} ${name}`)
          .join('')
      : printFields(definition.fields);
  return `${describe(definition.description)} ${definition.kind} ${definition.name} {${body}\n}`;
}
