// What the console knows of the catalog and of the examples, as plain data for its bundle. The page
// so needs neither the encoders nor a GraphQL parser.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import {
  type ASTNode,
  type FieldNode,
  Kind,
  parse,
  print,
  TokenKind,
  valueFromASTUntyped,
} from 'graphql';
import { ERRNO_NAMES, FAMILIES, type Fields, inputsOf, outputsOf } from '#syscalls';
import type {
  ConsoleData,
  Example,
  Input,
  Shape,
  Step,
} from '../apps/console/src/catalog/types.js';

const EXAMPLES = 'examples';
const PROGRAMS = 'examples/stepping';

function plain(markdown: string): string {
  return markdown.replaceAll('`', '');
}

/** Each enum and struct that the fields use is added to `shapes`. */
function describeInputs(fields: Fields, shapes: Record<string, Shape>): Input[] {
  return Object.entries(fields).map(([name, field]) => {
    const { ref, definition } = field.type;
    if (definition) {
      shapes[definition.name] ??=
        definition.kind === 'enum'
          ? { values: definition.values }
          : { fields: describeInputs(definition.fields, shapes) };
    }
    return {
      name,
      type: ref.replace(/[[\]!]/g, ''),
      isList: ref.startsWith('['),
      isRequired: field.required === true && field.default === undefined,
      description: plain(field.description),
      fallback: field.default,
    };
  });
}

function selectionOf(fields: Fields): string[] {
  return Object.entries(fields).map(([name, { type }]) => {
    if (/^\[?Data\b/.test(type.ref)) {
      return `${name} { text base64 }`;
    }
    return type.definition?.kind === 'type'
      ? `${name} { ${selectionOf(type.definition.fields).join(' ')} }`
      : name;
  });
}

/** The comment above a node. An empty line of it parts paragraphs. */
function commentAbove({ loc }: ASTNode): string[] {
  const lines: string[] = [];
  for (let token = loc?.startToken.prev; token?.kind === TokenKind.COMMENT; token = token.prev) {
    lines.unshift(token.value.trim());
  }
  return lines
    .join('\n')
    .split('\n\n')
    .map((paragraph) => paragraph.replaceAll('\n', ' '))
    .filter((paragraph) => paragraph !== '');
}

function readStep(field: FieldNode): Step {
  const given = (field.arguments ?? []).map(({ name, value }) => [
    name.value,
    valueFromASTUntyped(value),
  ]);
  return {
    name: field.name.value,
    label: field.alias?.value,
    narration: commentAbove(field),
    values: Object.fromEntries(given) as Step['values'],
    // A call's result is always selected whole.
    selection:
      field.name.value === 'inspect' && field.selectionSet ? print(field.selectionSet) : '',
  };
}

function readExample(file: string): Example {
  const { definitions } = parse(readFileSync(join(EXAMPLES, file), 'utf8'));
  const operation = definitions.find((node) => node.kind === Kind.OPERATION_DEFINITION);
  const fields = operation?.selectionSet.selections ?? [];
  if (!operation || !fields.every((node) => node.kind === Kind.FIELD)) {
    throw new Error(`The console cannot step through ${file}: it must be one list of fields.`);
  }

  const steps = fields.map(readStep);
  const creation = steps[0]?.name === 'createSandbox' ? steps.shift() : undefined;
  return {
    name: basename(file, '.graphql'),
    introduction: commentAbove(operation),
    sandbox: { ...(creation?.values.input as Example['sandbox']), throwaway: false },
    steps,
  };
}

export function consoleData(): ConsoleData {
  const shapes: Record<string, Shape> = {};
  const calls = FAMILIES.flatMap((family) =>
    family.calls.map((call) => ({
      name: call.name,
      family: family.name,
      summary: plain(call.summary),
      inputs: describeInputs(inputsOf(call), shapes),
      resultType: call.result ?? 'PlainResult',
      outputs: selectionOf(outputsOf(call)),
    })),
  );
  const files = readdirSync(EXAMPLES).filter((name) => name.endsWith('.graphql'));
  const programs = readdirSync(PROGRAMS)
    .filter((name) => name.endsWith('.c'))
    .sort()
    .map((name) => ({ name, text: readFileSync(join(PROGRAMS, name), 'utf8') }));
  const errnos = [...ERRNO_NAMES].sort();
  return { calls, shapes, examples: files.sort().map(readExample), programs, errnos };
}
