// Turns the options into a sandbox, files and a command. Whatever can be checked without a sandbox
// is checked here.
import { closeSync, openSync } from 'node:fs';
import { badInput, CallboxError, messageOf } from '#errors';
import { parsePatterns } from '#network';
import { checkImageName } from '#runtimes';
import { checkFault, type CommandInput, RANGES } from '#sandbox';
import type { RunFlags } from '../run-commands.js';
import { sandboxRequestOf } from '../sandbox-options.js';
import type { SandboxRequest } from './run-sandbox.js';
import { kernelNames, listsCalls } from './report.js';
import { type Upload, uploadOf, programUpload } from './send-files.js';

export interface RunPlan {
  readonly sandbox: SandboxRequest;
  readonly uploads: readonly Upload[];
  readonly command: CommandInput;
}

function check(option: string, work: () => unknown): void {
  try {
    work();
  } catch (error) {
    throw error instanceof CallboxError
      ? error.at(option)
      : badInput(`${option}: ${messageOf(error)}`);
  }
}

function checkFlags(argv: readonly string[], flags: RunFlags): void {
  const { shell, sandbox, from, server, traceFile, saveImage } = flags;
  if ((argv.length === 0) === (shell === undefined)) {
    throw badInput(
      `Name a program, as in "callbox run ls -l", or else quote a whole line, as in "callbox run -c 'ls | wc'".`,
    );
  }
  if ((sandbox ?? from) !== undefined && server === undefined) {
    throw badInput('--sandbox and --from name what a server keeps, so they need --server.');
  }

  if (saveImage !== undefined) {
    if (server === undefined) {
      throw badInput(
        '--save-image needs --server, which keeps the image. Without one, use "callbox image build".',
      );
    }
    check('--save-image', () => checkImageName(saveImage));
  }

  flags.fault?.forEach(({ typed, input }) => check(`--fault ${typed}`, () => checkFault(input)));
  check('--allow', () => parsePatterns(flags.allow ?? []));
  check('--deny', () => kernelNames(flags.deny ?? []));
  check('--trace-calls', () => kernelNames(flags.traceCalls ?? []));
  if (traceFile !== undefined) {
    check('--trace-file', () => closeSync(openSync(traceFile, 'a')));
  }
}

export function planRun(argv: readonly string[], flags: RunFlags): RunPlan {
  checkFlags(argv, flags);
  const { from, user, shell, env, cwd, deny, spareShell } = flags;
  // In an existing sandbox, a checkpoint or another folder, ./PATH may name a file that is already
  // there.
  const isOursToFill = (flags.sandbox ?? from ?? cwd) === undefined;

  return {
    sandbox: sandboxRequestOf(flags),
    uploads: [...(isOursToFill ? programUpload(argv[0]) : []), ...(flags.file ?? []).map(uploadOf)],
    command: {
      ...(shell === undefined ? { argv } : { shell }),
      ...{ ...user, env, cwd, deny, spareShell },
      trace: listsCalls(flags),
      findings: flags.findings,
      faults: flags.fault?.map(({ input }) => input),
      // --json holds all of the output in memory.
      keepLatestOutput: flags.maxOutput === undefined && !flags.json,
      limits: {
        wallMs: flags.timeout,
        cpuMs: flags.cpuTime,
        outputBytes: flags.maxOutput ?? RANGES.outputBytes.most,
        tracedCalls: flags.maxCalls,
      },
    },
  };
}
