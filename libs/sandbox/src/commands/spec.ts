// Validates a command, and encodes the request that its keeper carries out.
import { badInput, CallboxError, limitExceeded } from '#errors';
import {
  type Abi,
  bytesOf,
  type BytesValue,
  checkBytes,
  DEFAULT_ENVIRONMENT,
  stringBytesOf,
} from '#syscalls';
import { absolutePath, WORK } from '../files/paths.js';
import type { TerminalSize } from '../helper/jobs.js';
import { JobKind } from '../helper/protocol.js';
import { checkIdentity, type Identity, type Owner, putIdentity } from '../helper/setup.js';
import type { FrameWriter } from '../helper/wire.js';
import { checkRange, COMMANDS, MAX_ENVIRONMENT_BYTES, RANGES } from '../limits.js';
import { putTracing, type Tracing, type TracingInput, tracingOf } from '../tracing/rules.js';

const SHELL = '/bin/sh';
const TERMINAL_TYPE = 'TERM=xterm-256color';
const DEFAULT_TERMINAL: TerminalSize = { rows: 24, columns: 80 };
const MAX_SEARCHED_FOLDERS = 256;
/** In the server's memory, beside the characters. */
const STRING_BYTES = 64;
const RULE_BYTES = 512;

/** A command that a client waits for is expected to be short, and one that it starts is not. */
const DEFAULT_LIMITS = {
  run: { cpuMs: 30_000, wallMs: 60_000, outputBytes: 16 << 20, tracedCalls: 50_000 },
  start: {
    cpuMs: 3_600_000,
    wallMs: RANGES.wallMs.most,
    outputBytes: 16 << 20,
    tracedCalls: 50_000,
  },
};

export type CommandMode = keyof typeof DEFAULT_LIMITS;

export type CommandLimits = Readonly<(typeof DEFAULT_LIMITS)[CommandMode]>;

type Wanted<T> = { readonly [Key in keyof T]?: T[Key] | null | undefined };

export interface CommandInput
  extends
    TracingInput,
    Wanted<
      Identity & {
        argv: readonly string[];
        shell: string;
        env: readonly string[];
        cwd: BytesValue;
        stdin: BytesValue;
        tty: boolean;
        keepLatestOutput: boolean;
        terminal: Wanted<TerminalSize>;
        limits: Wanted<CommandLimits>;
      }
    > {}

export interface CommandSpec {
  readonly argv: readonly string[];
  readonly environment: ReadonlyMap<string, string>;
  /** About how much memory it takes, without `stdin`. */
  readonly weight: number;
  /** A latin1 string. */
  readonly folder: string;
  readonly identity: Identity;
  readonly stdin: Buffer;
  readonly terminal: TerminalSize | undefined;
  readonly limits: CommandLimits;
  /** At `outputBytes` the oldest output is dropped, and the command goes on. */
  readonly keepsLatestOutput: boolean;
  readonly tracing: Tracing | undefined;
}

export interface CommandContext extends Owner {
  readonly environment: readonly string[];
  readonly target: { readonly abi: Abi };
}

function at<T>(place: string, check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw error instanceof CallboxError ? error.at(place) : error;
  }
}

function checkString(place: string, text: string): string {
  at(place, () => {
    checkBytes(text);
    stringBytesOf(text);
  });
  return text;
}

function argvOf({ argv, shell }: CommandInput): readonly string[] {
  if (typeof shell === 'string' && !argv) {
    return [SHELL, '-c', checkString('shell', shell)];
  }
  if (!argv || typeof shell === 'string') {
    throw badInput('A command needs exactly one of argv and shell.');
  }
  if (argv.length === 0) {
    throw badInput('argv is empty. Its first item names the program.');
  }
  return argv.map((argument, index) => checkString(`argv[${index}]`, argument));
}

function checkVariables(entries: readonly string[]): string[] {
  return entries.map((entry, index) => {
    if (entry.indexOf('=') < 1) {
      throw badInput(
        `env[${index}] is ${JSON.stringify(entry.slice(0, 80))}. Write it as NAME=value.`,
      );
    }
    return checkString(`env[${index}]`, entry);
  });
}

/** For the variables that a sandbox gives to all of its programs. */
export function checkSandboxEnv(entries: readonly string[]): string[] {
  let bytes = 0;
  if (entries.some((text) => (bytes += Buffer.byteLength(text) + 1) > MAX_ENVIRONMENT_BYTES)) {
    throw limitExceeded(
      `A sandbox's env may have ${MAX_ENVIRONMENT_BYTES} bytes. Send more as a file.`,
    );
  }
  return checkVariables(entries);
}

/** By name. Of two that have the same name, the later one counts. */
export function mergeVariables(entries: readonly string[]): Map<string, string> {
  return new Map(entries.map((entry) => [entry.split('=', 1)[0] ?? '', entry]));
}

function environmentOf(input: CommandInput, inherited: readonly string[]): Map<string, string> {
  return mergeVariables([
    ...DEFAULT_ENVIRONMENT,
    ...(input.tty ? [TERMINAL_TYPE] : []),
    ...inherited,
    ...checkVariables(input.env ?? []),
  ]);
}

export function checkTerminalSize({ rows, columns }: Wanted<TerminalSize>): TerminalSize {
  return {
    rows: checkRange('rows', rows ?? DEFAULT_TERMINAL.rows, RANGES.terminalSide),
    columns: checkRange('columns', columns ?? DEFAULT_TERMINAL.columns, RANGES.terminalSide),
  };
}

function limitsOf(wanted: Wanted<CommandLimits>, mode: CommandMode): CommandLimits {
  const limit = (name: keyof CommandLimits): number =>
    checkRange(`limits.${name}`, wanted[name] ?? DEFAULT_LIMITS[mode][name], RANGES[name]);
  return {
    cpuMs: limit('cpuMs'),
    wallMs: limit('wallMs'),
    outputBytes: limit('outputBytes'),
    tracedCalls: limit('tracedCalls'),
  };
}

/** It stops at the limit, since a list may repeat one large string any number of times. */
function checkSize(strings: readonly string[]): number {
  let size = 0;
  // The kernel adds a pointer to each.
  if (strings.some((text) => (size += Buffer.byteLength(text) + 8) > COMMANDS.stringBytes)) {
    throw limitExceeded(
      `A command's arguments and environment may have ${COMMANDS.stringBytes} bytes. Send more as stdin or a file.`,
    );
  }
  return size;
}

export function specOf(
  input: CommandInput,
  mode: CommandMode,
  sandbox: CommandContext,
): CommandSpec {
  [input.argv, input.env].forEach((list) => checkSize(list ?? []));
  const argv = argvOf(input);
  const environment = environmentOf(input, sandbox.environment);
  const strings = [...argv, ...environment.values()];
  const size = checkSize(strings);
  if (input.terminal && !input.tty) {
    throw badInput('terminal is the size of a terminal, so it needs tty: true.');
  }

  if (input.stepping && mode === 'run') {
    throw badInput('stepping waits for stepCommand, so the command must come from startCommand.');
  }

  const identity = {
    uid: input.uid ?? sandbox.uid,
    gid: input.gid ?? sandbox.gid,
    groups: input.groups ?? [],
  };
  checkIdentity(identity);
  const folder = at('cwd', () => absolutePath(input.cwd ?? WORK));
  if (folder.length > COMMANDS.stringBytes) {
    throw limitExceeded(`cwd may have ${COMMANDS.stringBytes} bytes.`);
  }

  const tracing = tracingOf(input, folder, sandbox.target.abi);
  const rulesWeight = (tracing?.rules ?? []).reduce(
    (sum, { path }) => sum + RULE_BYTES + path.length,
    0,
  );

  return {
    argv,
    environment,
    // Its strings may take two bytes for each character, and are also in the frame that starts it.
    weight: 3 * size + STRING_BYTES * strings.length + folder.length + rulesWeight,
    folder,
    identity,
    stdin: at('stdin', () => bytesOf(input.stdin ?? '')),
    terminal: input.tty ? checkTerminalSize(input.terminal ?? {}) : undefined,
    limits: limitsOf(input.limits ?? {}, mode),
    // Whoever sets the limit may rely on OUTPUT_LIMIT.
    keepsLatestOutput: input.keepLatestOutput ?? (mode === 'start' && !input.limits?.outputBytes),
    tracing,
  };
}

/** Where to look for the program, as a shell would. */
function pathsOf({ argv: [name = ''], environment }: CommandSpec): string[] {
  // The kernel is the one to refuse a name that is empty or far too long.
  if (name.includes('/') || name === '' || name.length > 4096) {
    return [name];
  }
  const folders = environment.get('PATH')?.slice('PATH='.length).split(':', MAX_SEARCHED_FOLDERS);
  return (folders ?? []).map((folder) => `${folder || '.'}/${name}`);
}

export function putRequest(frame: FrameWriter, spec: CommandSpec, abi: Abi): void {
  putIdentity(frame.u8(JobKind.PROGRAM), spec.identity).string(Buffer.from(spec.folder, 'latin1'));
  for (const strings of [pathsOf(spec), spec.argv, [...spec.environment.values()]]) {
    frame.u32(strings.length);
    strings.forEach((text) => frame.text(text));
  }
  if (spec.tracing) {
    putTracing(frame, spec.tracing, spec.limits.tracedCalls, abi);
  }
}
