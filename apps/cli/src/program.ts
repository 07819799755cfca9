// Every command's arguments, options and help. Importing this loads none of their implementations.
import { Command } from 'commander';
import { addDatabaseCommands } from './database-commands.js';
import { addGradeCommand } from './grade-commands.js';
import { withExamples } from './help.js';
import { addImageCommands } from './image-commands.js';
import { addMcpCommand } from './mcp/command.js';
import { addPublishCommands } from './publish/commands.js';
import { addRunCommands } from './run-commands.js';
import { addSandboxCommands } from './sandbox-commands.js';
import { addTenantCommands } from './tenant-commands.js';

function addServerCommands(program: Command): void {
  withExamples(program.command('serve'), 'callbox serve', 'CALLBOX_PORT=8080 callbox serve')
    .description(
      'Run the server. It is set up by CALLBOX_* variables and by the file CALLBOX_CONFIG.',
    )
    .action(async () => (await import('./serve.js')).serve());

  withExamples(
    program.command('doctor'),
    'callbox doctor',
    'CALLBOX_RUNTIME=docker callbox doctor --json',
  )
    .description("Check the hosts and database in the server's settings, and say what to fix.")
    .option('--json', 'print the findings as JSON')
    .addHelpText('after', '\nIt exits with 1 if there is a problem. Warnings alone give 0.')
    .action(async (options: { json?: boolean }) => (await import('./doctor.js')).doctor(options));
}

export function createProgram(version: string): Command {
  const program = new Command('callbox')
    .description('A sandbox service with a typed system-call API.')
    .version(version)
    // So that the options after `callbox run PROGRAM` are that program's.
    .enablePositionalOptions();

  addServerCommands(program);
  addRunCommands(program);
  addSandboxCommands(program);
  addMcpCommand(program);
  addGradeCommand(program);
  addPublishCommands(program);
  addTenantCommands(program);
  addDatabaseCommands(program);
  addImageCommands(program);
  return withExamples(
    program,
    'callbox serve',
    'callbox run uname -a',
    'callbox shell',
    'callbox help grade',
  );
}
