import { type Command, InvalidArgumentError, Option } from 'commander';
import type { GradeFlags } from './grade-flags.js';

const EXAMPLES = `
Examples:
  callbox grade --init                                 write assignment.yaml and a solution
  callbox grade assignment.yaml --check                prove that it gets full marks
  callbox grade assignment.yaml export.zip --out out   grade a class
  callbox grade assignment.yaml late.zip --out out --roster gradebook.csv
                                                       add to it, and fill in the gradebook
  callbox grade assignment.yaml --out out --adjust adjust.csv
                                                       score the saved results again, running no test

It exits with 0 if every submission got a grade, whatever the grades are; with 1 if callbox could not
grade one, or if --check failed; and with 2 for a mistake in the command or the assignment.`;

function count(most: number): (text: string) => number {
  return (text) => {
    if (!/^[1-9]\d*$/.test(text) || Number(text) > most) {
      throw new InvalidArgumentError(`It must be a whole number from 1 to ${most}.`);
    }
    return Number(text);
  };
}

export function addReportOptions(command: Command): Command {
  return command
    .option('-o, --out <folder>', 'where to write grades and feedback', 'grades')
    .option('-j, --jobs <count>', 'submissions at a time (default: the number of CPUs)', count(256))
    .option(
      '--format <names>',
      'also write gradescope, autolab, prairielearn or junit; with --single, print it',
      (names: string, earlier: readonly string[]) => [...earlier, ...names.split(',')],
      [],
    )
    .addOption(
      new Option('--release <stage>', "which tests students' pages show, beside the visible ones")
        .choices(['none', 'after_due_date', 'after_published'])
        .default('none'),
    )
    .option('--roster <file>', "the LMS's gradebook, or a table with ids, to fill in as upload.csv")
    .option('--column <name>', "the roster's column (default: the one named like the assignment)")
    .option('--groups <file>', "a table of groups and members, who each get the group's grade")
    .option(
      '--adjust <file>',
      'a table with id, and any of points, score, due, submitted and reason',
    )
    .addOption(
      new Option('--only <id>', 'grade this submission again, and keep the rest; may be repeated')
        .argParser((id: string, earlier: readonly string[] = []) => [...earlier, id])
        .conflicts('fresh'),
    )
    .option(
      '--export-sources <folder>',
      'write each submission as it was graded, for MOSS or JPlag',
    )
    .option('--fresh', 'start over, and drop what the output folder has from earlier runs')
    .option('--json', 'print the summary as JSON');
}

export function addGradeCommand(program: Command): void {
  const command = program
    .command('grade')
    .description('Grade submissions against an assignment. It needs no running server.')
    .argument('[assignment]', "a YAML file, or a folder of tests in OSTEP's layout")
    .argument(
      '[submissions]',
      'a folder with a folder, file or archive for each student; an archive of one; or an LMS export. Left out: only the reports are written again',
    );
  addReportOptions(command)
    .option('--single', 'the submissions are one submission')
    .option('--server <url>', 'grade on this server, with the key in CALLBOX_API_KEY')
    .option('--init', 'write a starter assignment, its schema and a solution')
    .option('--schema', 'print the JSON Schema of an assignment')
    .option(
      '--check [solution]',
      "prove that a solution gets full marks, and name flaky tests (default: the assignment's)",
    )
    .option('--runs <count>', 'how many times --check grades it', count(1000), 5)
    .addHelpText('after', EXAMPLES)
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
    .action(
      async (assignment: string | undefined, submissions: string | undefined, flags: GradeFlags) =>
        (await import('./grade.js')).grade(assignment, submissions, flags),
    );
}
