#!/usr/bin/env node
import { Command } from 'commander';
import { addGradeCommand } from './grade-commands.js';
import { addImageCommands } from './image-commands.js';
import { addTenantCommands } from './tenant-commands.js';

// GraphQL and Apollo do costly checks on every request unless this is set before they load.
process.env.NODE_ENV ??= 'production';

const program = new Command('callbox').description(
  'A sandbox service with a typed system-call API.',
);

program
  .command('serve')
  .description(
    'Run the server. It is set up by CALLBOX_* variables and by the file CALLBOX_CONFIG.',
  )
  .addHelpText('after', '\nExample:\n  CALLBOX_PORT=8080 callbox serve')
  .action(async () => (await import('./serve.js')).serve());

program
  .command('doctor')
  .description("Check each host in the server's settings, and say how to fix what is wrong.")
  .option('--json', 'print the findings as JSON')
  .addHelpText('after', '\nIt exits with 1 if there is a problem. Warnings alone give 0.')
  .action(async (options: { json?: boolean }) => (await import('./doctor.js')).doctor(options));

addGradeCommand(program);
addTenantCommands(program);
addImageCommands(program);

await program.parseAsync();
