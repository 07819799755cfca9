// The arguments and options of `callbox run` and `callbox shell`. Their implementation is loaded
// only when one runs.
import { type Command, Option } from 'commander';
import { withExamples } from './help.js';
import { Status } from './run/status.js';
import * as syntax from './run/syntax.js';
import { type SandboxFlags, withSandboxOptions } from './sandbox-options.js';

export interface RunFlags extends SandboxFlags {
  readonly shell?: string;
  readonly file?: readonly string[];
  readonly get?: readonly string[];
  readonly env?: readonly string[];
  readonly cwd?: string;
  readonly sandbox?: string;
  readonly saveImage?: string;
  readonly timeout?: number;
  readonly cpuTime?: number;
  readonly maxOutput?: number;
  readonly trace?: boolean;
  readonly traceCalls?: readonly string[];
  readonly traceFile?: string;
  readonly maxCalls?: number;
  readonly findings?: boolean;
  readonly fault?: readonly syntax.Fault[];
  readonly deny?: readonly string[];
  readonly spareShell?: boolean;
  readonly json?: boolean;
  readonly quiet?: boolean;
}

const STATUSES = `
It exits with the command's status, or with 128 and the number of the signal that ended it. Otherwise:
${Status.DENIED} for a denied call, ${Status.LIMIT} for a limit, ${Status.OURS} for a mistake in the options or a fault of callbox's,
${Status.CANNOT_RUN} if the program cannot be run, and ${Status.NOT_FOUND} if it is not found.`;

const FAULTS = `
A fault is CALL[:FD or :PATH][@NTH]=ERRNO, or the same with =BYTES for a short read or write:
  write:out.txt=ENOSPC   every write to that file fails
  fork@3=EAGAIN          the third fork fails
  read:0=1               each read of standard input gets one byte`;

function addCommand(program: Command, name: string, description: string): Command {
  const { each } = syntax;
  const join = new Option(
    '--sandbox <id>',
    "use one of that server's sandboxes, and leave it there",
  );

  const command = program
    .command(name)
    .description(`${description} It needs no running server.`)
    .passThroughOptions()
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : Status.OURS))
    .optionsGroup('Files:')
    .option(
      '-f, --file <local[:there]>',
      'send in a file or folder; may be repeated',
      each(syntax.path),
    )
    .option(
      '-g, --get <there[:local]>',
      'copy one out at the end; may be repeated',
      each(syntax.path),
    )
    .optionsGroup('Sandbox:');

  return withSandboxOptions(command)
    .addOption(
      join.conflicts([
        'from',
        'image',
        'writableRoot',
        'memory',
        'disk',
        'processes',
        'cpus',
        'allow',
      ]),
    )
    .option(
      '--save-image <name>',
      'if the command succeeds, save the root and /work on that server',
    )
    .optionsGroup('Command:')
    .option(
      '-e, --env <NAME[=value]>',
      'set a variable, or pass one on; may be repeated',
      each(syntax.variable),
    )
    .option('--cwd <folder>', 'where it starts (default: /work)', syntax.path)
    .option('-t, --timeout <time>', 'such as 500ms, 10s or 2m (default: 24h)', syntax.milliseconds)
    .option('--cpu-time <time>', 'of all of its processes (default: 1h)', syntax.milliseconds)
    .option('-q, --quiet', 'give no warnings, and do not say how it ended');
}

export function addRunCommands(program: Command): void {
  const { each } = syntax;

  const run = addCommand(program, 'run', 'Run a command in a sandbox.')
    .argument('[command...]', 'a program and its arguments. One named as ./PATH is sent in')
    .option('-c, --shell <line>', 'run a line with /bin/sh')
    .option('--max-output <size>', 'end it at this much of a stream (most: 64M)', syntax.bytes)
    .option('--json', 'print the result as JSON, with the output inside it')
    .optionsGroup('Tracing:')
    .option('--trace', 'print its system calls and findings to standard error, at the end')
    .option(
      '--trace-calls <names>',
      'trace, and print only these, such as open,fork',
      each(syntax.names),
    )
    .option('--trace-file <path>', 'trace, and write the calls to this file', syntax.path)
    .option('--max-calls <count>', 'where a trace is cut (default: 50000)', syntax.count)
    .option('--findings', 'print only what it left behind: descriptors, zombies, IPC objects')
    .option('--fault <fault>', 'make a call fail; may be repeated', each(syntax.fault))
    .option('--deny <names>', 'stop it at any of these calls', each(syntax.names))
    .option('--spare-shell', 'apply faults, --deny and findings only to what the shell runs')
    .optionsGroup('Options:')
    .addHelpText('after', FAULTS)
    .action(async (argv: string[], flags: RunFlags) =>
      (await import('./run/run.js')).run(argv, flags),
    );
  withExamples(
    run,
    'callbox run ls -l /',
    "callbox run -f main.c -g a.out -c 'cc main.c && ./a.out'",
    'callbox run --trace-calls open,write --fault write@2=ENOSPC ./a.out',
    'callbox run -f . --timeout 10s --memory 256M make test',
  ).addHelpText('after', STATUSES);

  const shell = addCommand(program, 'shell', 'Open a terminal in a sandbox.')
    .argument('[command...]', 'what runs on it (default: bash, or else sh)')
    .optionsGroup('Options:')
    .action(async (argv: string[], flags: RunFlags) =>
      (await import('./run/run.js')).shell(argv, flags),
    );
  withExamples(
    shell,
    'callbox shell',
    'callbox shell -f . --user root',
    'callbox shell --server http://127.0.0.1:4000 --sandbox "$ID"',
  ).addHelpText(
    'after',
    `\nTo leave a program that does not answer, press Ctrl-] three times.\n${STATUSES}`,
  );
}
