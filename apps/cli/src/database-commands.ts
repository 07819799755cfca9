// The arguments and options of `callbox database`. Its implementation is loaded only when it runs.
import type { Command } from 'commander';
import { withExamples } from './help.js';

const EXAMPLE = 'CALLBOX_DATABASE_URL=postgres://user:password@host/name callbox database copy';

const DETAILS = `
It reads callbox.db in CALLBOX_DATA_DIR, which it never changes, and copies all of it or nothing.
It overwrites nothing: a tenant whose name is taken there stops it. Stop this machine's server
first, since what that stores after the copy has begun stays behind.`;

export function addDatabaseCommands(program: Command): void {
  const database = program.command('database').description("Move a server's data to PostgreSQL.");
  withExamples(database, EXAMPLE);

  const copy = database
    .command('copy')
    .description("Copy this machine's data into the database that CALLBOX_DATABASE_URL names.")
    .option('--json', 'print what was copied as JSON')
    .addHelpText('after', DETAILS)
    .action(async (options: { json?: boolean }) => (await import('./database.js')).copy(options));
  withExamples(copy, EXAMPLE, 'CALLBOX_CONFIG=cluster.yaml callbox database copy --json');
}
