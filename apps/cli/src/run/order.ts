// From the options to a sandbox, files and a command. What can be refused with no sandbox is refused here.
import { closeSync, openSync } from 'node:fs';
import { badInput, CallboxError, messageOf } from '#errors';
import { checkFault, type CommandInput, RANGES } from '#sandbox';
import type { RunFlags } from '../run-commands.js';
import type { Wanted } from './place.js';
import { kernelNames, listsCalls } from './report.js';
import { type Parcel, parcelOf, programParcel } from './send-files.js';

export interface Order {
  readonly sandbox: Wanted;
  readonly parcels: readonly Parcel[];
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
  const { shell, sandbox, from, server, traceFile } = flags;
  if ((argv.length === 0) === (shell === undefined)) {
    throw badInput(
      `Name a program, as in "callbox run ls -l", or else quote a whole line, as in "callbox run -c 'ls | wc'".`,
    );
  }
  if ((sandbox ?? from) !== undefined && server === undefined) {
    throw badInput('--sandbox and --from name what a server keeps, so they need --server.');
  }

  flags.fault?.forEach(({ typed, input }) => check(`--fault ${typed}`, () => checkFault(input)));
  check('--deny', () => kernelNames(flags.deny ?? []));
  check('--trace-calls', () => kernelNames(flags.traceCalls ?? []));
  if (traceFile !== undefined) {
    check('--trace-file', () => closeSync(openSync(traceFile, 'a')));
  }
}

export function orderOf(argv: readonly string[], flags: RunFlags): Order {
  checkFlags(argv, flags);
  const { image, from, user, processes, cpus, shell, env, cwd, deny, spareShell } = flags;
  // Among files that were there before, or in another folder, ./PATH may well mean a file that is there.
  const isOursToFill = (flags.sandbox ?? from ?? cwd) === undefined;

  return {
    sandbox: {
      image,
      from,
      ...user,
      limits: { memoryMb: flags.memory, diskMb: flags.disk, processes, cpus },
    },
    parcels: [...(isOursToFill ? programParcel(argv[0]) : []), ...(flags.file ?? []).map(parcelOf)],
    command: {
      ...(shell === undefined ? { argv } : { shell }),
      ...{ ...user, env, cwd, deny, spareShell },
      trace: listsCalls(flags),
      findings: flags.findings,
      faults: flags.fault?.map(({ input }) => input),
      limits: {
        wallMs: flags.timeout,
        cpuMs: flags.cpuTime,
        outputBytes: flags.maxOutput ?? RANGES.outputBytes.most,
        tracedCalls: flags.maxCalls,
      },
    },
  };
}
