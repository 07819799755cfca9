// The arguments and options of `callbox publish`, `links`, `pull` and `unpublish`. Their implementations are
// loaded only when one runs.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { addReportOptions } from '../grade-commands.js';
import { withExamples } from '../help.js';
import {
  type LinksFlags,
  type PublishFlags,
  type PullFlags,
  UNLIMITED,
  type UnpublishFlags,
} from './flags.js';

const SERVER = '--server https://callbox.example.edu';

function attemptLimit(text: string): number {
  if (text !== 'unlimited' && !(/^\d+$/.test(text) && Number(text) <= UNLIMITED)) {
    throw new InvalidArgumentError(
      `It must be a whole number from 0 to ${UNLIMITED}, or "unlimited".`,
    );
  }
  return text === 'unlimited' ? UNLIMITED : Number(text);
}

function collect(id: string, earlier: readonly string[] = []): string[] {
  return [...earlier, id];
}

function linksOption(): Option {
  return new Option('--links <file>', 'the table of links (default: NAME-links.csv)');
}

export function addPublishCommands(program: Command): void {
  const add = (name: string, description: string, ...examples: string[]): Command =>
    withExamples(
      program.command(name),
      ...examples.map((each) => `callbox ${name} assignment.yaml ${SERVER} ${each}`.trim()),
    )
      .description(description)
      .argument('<assignment>', "a YAML file, or a folder of tests in OSTEP's layout")
      .requiredOption(
        '--server <url>',
        'the server as students reach it, with the key in CALLBOX_API_KEY',
      )
      .option('--name <name>', "the name that it is published under (default: the assignment's)")
      .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2));

  add(
    'publish',
    'Give each student a link where they submit and see the visible tests. Run it again after a change.',
    '--roster gradebook.csv',
    '--attempts 0',
  )
    .option('--roster <file>', "the LMS's gradebook, or a table with ids; needed the first time")
    .option(
      '--attempts <count>',
      'how many each student has, "unlimited", or 0 to close it (default: as before)',
      attemptLimit,
    )
    .addOption(linksOption())
    .option('--json', 'print the outcome as JSON')
    .action(async (path: string, flags: PublishFlags) =>
      (await import('./publish.js')).publish(path, flags),
    );

  add(
    'links',
    "List a published assignment's students, or withdraw or reissue their links.",
    '',
    '--reissue alee',
  )
    .option('--withdraw <id>', "make this student's link stop working; may be repeated", collect)
    .option(
      '--reissue <id>',
      "replace this student's link with a new one; may be repeated",
      collect,
    )
    .option('--reissue-all', 'replace every link that has not been withdrawn')
    .addOption(linksOption())
    .option('--json', 'print the outcome as JSON')
    .action(async (path: string, flags: LinksFlags) =>
      (await import('./publish.js')).links(path, flags),
    );

  addReportOptions(
    add(
      'pull',
      "Grade each student's latest or best attempt with all the tests, and write the reports.",
      '--roster gradebook.csv',
      '--best',
    ),
  )
    .option('--best', 'grade every attempt, and count the highest grade after late penalties')
    .addOption(
      new Option(
        '--latest',
        'go back to the latest attempt, in a folder that was pulled with --best',
      ).conflicts('best'),
    )
    .action(async (path: string, flags: PullFlags) =>
      (await import('./pull.js')).pull(path, flags),
    );

  add(
    'unpublish',
    "Delete a published assignment's links, and every attempt of its students.",
    '--yes',
  )
    .option('--yes', 'delete it even though students have submitted')
    .option('--json', 'print the outcome as JSON')
    .action(async (path: string, flags: UnpublishFlags) =>
      (await import('./publish.js')).unpublish(path, flags),
    );
}
