// The call reference: a page for each family, and one for the types that they use.
import {
  type CallDefinition,
  DECODED_ONLY,
  FAMILIES,
  type Family,
  type Field,
  type Fields,
  inputsOf,
  outputsOf,
  printType,
  reachableDefinitions,
  type TypeDefinition,
} from '#syscalls';
import { resultTypeOf } from '../../apps/api/src/calls/catalog.schema.js';

const FOLDER = 'docs/reference/calls';
const NOTICE = '<!-- Written by `npm run generate` from the catalog. Do not edit. -->';

function page(title: string, ...blocks: string[]): string {
  return `${[NOTICE, `# ${title}`, ...blocks.filter(Boolean)].join('\n\n')}\n`;
}

/** Keeps Markdown from reading a description's own *, < and | as its marks. */
function plain(text: string): string {
  return text.replace(/`[^`]*`|[*<|]/g, (found) =>
    found.length === 1 ? `\\${found}` : found.replaceAll('|', '\\|'),
  );
}

function table(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  const lines = [headings, headings.map(() => '---'), ...rows];
  return rows.length === 0 ? '' : lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function typeCell(field: Field): string {
  const name = field.type.definition?.name;
  const code = `\`${printType(field)}\``;
  return name === undefined ? code : `[${code}](types.md#${name.toLowerCase()})`;
}

function fieldTable(heading: string, fields: Fields): string {
  return table(
    [heading, 'type', 'meaning'],
    Object.entries(fields).map(([name, field]) => [
      `\`${name}\``,
      typeCell(field),
      plain(field.description),
    ]),
  );
}

function callSection(call: CallDefinition): string {
  const syscall = call.syscall?.[0] ?? call.name;
  const lowered = syscall === call.name ? '' : ` It is made as \`${syscall}\`.`;
  const unreachable = Object.entries(call.unreachable ?? {}).map(([errno, why]) => [
    `\`${errno}\``,
    plain(why),
  ]);
  return [
    `## ${call.name.replace(/^_/, '\\_')}`,
    plain(call.summary) + lowered,
    fieldTable('argument', inputsOf(call)),
    fieldTable(`field of ${resultTypeOf(call)}`, outputsOf(call)),
    table(
      ['documented error', 'why it, or one of its causes, cannot be provoked in a sandbox'],
      unreachable,
    ),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function typeSection(definition: TypeDefinition): string {
  const heading = `## ${definition.name}\n\n${plain(definition.description)}`;
  if (definition.kind !== 'enum') {
    return `${heading}\n\n${fieldTable('field', definition.fields)}`;
  }

  const values = Object.entries(definition.values).map(([name, text]) => [
    `\`${name}\``,
    plain(text),
  ]);
  const isDescribed = values.some(([, text]) => text !== '');
  return `${heading}\n\n${isDescribed ? table(['value', 'meaning'], values) : values.map(([name]) => name).join(', ')}`;
}

function indexRow({ name, description, calls }: Family): string[] {
  const links = calls.map((call) => `[\`${call.name}\`](${name}.md#${call.name.toLowerCase()})`);
  return [`[${name}](${name}.md)`, plain(description), links.join(' ')];
}

/** The content of each page, by its path. */
export function referenceFiles(): Record<string, string> {
  const fields = FAMILIES.flatMap(({ calls }) => calls).flatMap((call) =>
    [inputsOf(call), outputsOf(call)].flatMap((each) => Object.values(each)),
  );
  const types = reachableDefinitions(fields).sort((first, second) =>
    first.name < second.name ? -1 : 1,
  );

  const files: Record<string, string> = {
    [`${FOLDER}/README.md`]: page(
      'Call reference',
      'Each call is a mutation and a step of `batch`. Beside the arguments and fields listed for it, each has those that [the API guide](../api.md) describes. [Types](types.md) has the enums and structs.',
      table(['family', 'about', 'calls'], FAMILIES.map(indexRow)),
      "[Traces of programs](../tracing.md) also decode the kernel's other forms of those calls, and the calls below. These are not mutations: a controlled process could not survive them, the sandbox refuses them, or they serve only a program's runtime.",
      [...DECODED_ONLY.keys()]
        .sort()
        .map((name) => `\`${name}\``)
        .join(' '),
    ),
    [`${FOLDER}/types.md`]: page('Types', ...types.map(typeSection)),
  };
  for (const { name, description, calls } of FAMILIES) {
    files[`${FOLDER}/${name}.md`] = page(
      `Calls: ${name}`,
      plain(description),
      ...calls.map(callSection),
    );
  }
  return files;
}
