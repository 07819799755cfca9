// The arguments and options of `callbox sandbox`. Its implementation is loaded only when it runs.
import type { Command } from 'commander';
import { withExamples } from './help.js';
import * as syntax from './run/syntax.js';
import { withSandboxOptions } from './sandbox-options.js';
import type * as Actions from './sandboxes.js';

const SERVER = '--server http://127.0.0.1:4000';

function load(): Promise<typeof Actions> {
  return import('./sandboxes.js');
}

function addCreate(parent: Command): void {
  const { each, seconds } = syntax;
  const create = withSandboxOptions(parent.command('create'))
    .description('Make a sandbox that outlives this command, and print its id.')
    .option(
      '-e, --env <NAME[=value]>',
      'set a variable, or pass one on; may be repeated',
      each(syntax.variable),
    )
    .option('--label <key=value>', 'to find it by; may be repeated', each(syntax.label))
    .option('--ttl <time>', 'it ends this long after it starts (default: 10m)', seconds)
    .option('--idle <time>', 'it ends when it has not been used for this long', seconds)
    .option('--persist', 'when it ends, keep its files, and start it again at any use')
    .option('--keep <time>', 'persist, for this long after it stops (default: 7d)', seconds)
    .option('--start <line>', 'persist, and run this at each start; may be repeated', each(String))
    .option('--json', 'print JSON')
    .action(async (flags: Actions.CreateFlags) => (await load()).create(flags));
  withExamples(
    create,
    `ID=$(callbox sandbox create ${SERVER} --persist --ttl 8h --label user=ada)`,
    `callbox sandbox create ${SERVER} --image web-starter --start 'npm run dev' --keep 30d`,
  );
}

export function addSandboxCommands(program: Command): void {
  const parent = program
    .command('sandbox')
    .description("Create, list, stop and destroy a server's sandboxes.");
  withExamples(parent, `callbox sandbox list ${SERVER}`).addHelpText(
    'after',
    '\nTo work in one, give its id to "callbox run" or "callbox shell" as --sandbox.',
  );

  const add = (usage: string, description: string, example: string): Command =>
    withExamples(parent.command(usage), `callbox sandbox ${example} ${SERVER}`)
      .description(description)
      .option('--server <url>', 'the server, with the key in CALLBOX_API_KEY')
      .option('--json', 'print JSON');

  addCreate(parent);
  add('list', 'Show them, oldest first. It starts none.', 'list --label user=ada')
    .option('--label <key=value>', 'only those with it; may be repeated', syntax.each(syntax.label))
    .action(async (flags: Actions.ListFlags) => (await load()).list(flags));

  for (const [name, description] of [
    ['show', 'Show what one uses, its previews and what it has tried to reach.'],
    ['stop', "End a persistent one's processes, and keep its files."],
    ['start', 'Start a stopped one, as any use of it does.'],
    ['destroy', 'End one, and delete its files.'],
  ] as const) {
    add(`${name} <id>`, description, `${name} "$ID"`).action(
      async (id: string, flags: Actions.Flags) => (await load())[name](id, flags),
    );
  }

  add(
    'allow <id> <name...>',
    'Let one reach only these names, or "none".',
    'allow "$ID" none',
  ).action(async (id: string, names: string[], flags: Actions.Flags) =>
    (await load()).allow(id, names, flags),
  );
  add('preview <id>', "Print an address for one's port. It needs no key.", 'preview "$ID" 5173')
    .argument('<port>', 'where its web server listens', syntax.count)
    .action(async (id: string, port: number, flags: Actions.Flags) =>
      (await load()).preview(id, port, flags),
    );
}
