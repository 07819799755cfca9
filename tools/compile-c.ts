import { spawnSync } from 'node:child_process';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { renderPolicyHeader } from '../libs/runtimes/src/policy/header.js';
import { PROJECT_ROOT, type ProgramName } from '../libs/runtimes/src/programs.js';

/** Every build has these. A warning is an error only where CC says so, as it does in CI. */
export const LANGUAGE_FLAGS: readonly string[] = [
  '-std=gnu11',
  '-D_GNU_SOURCE',
  '-pthread',
  '-Wall',
  '-Wextra',
];

/** The programs that we ship run in any image, so they are static, and as root, so they are hardened. */
export const RELEASE_FLAGS: readonly string[] = [
  ...['-O2', '-s', '-fPIE', '-static-pie'],
  // The compiler, or CC, may have set a level already.
  ...['-U_FORTIFY_SOURCE', '-D_FORTIFY_SOURCE=3'],
  ...['-fstack-protector-strong', '-fstack-clash-protection', '-Wl,-z,relro,-z,now,-z,noexecstack'],
];

export interface CompileOptions {
  readonly sources: readonly string[];
  readonly output: string;
  /** Left out: $CC, or cc. It may have arguments of its own, as in "ccache gcc". */
  readonly compiler?: string;
  /** In place of RELEASE_FLAGS. */
  readonly flags?: readonly string[];
}

export function defaultCompiler(): string {
  return process.env.CC?.trim() || 'cc';
}

/** The files below a program's own folder whose names end with `extension`. */
export function sourcesOf(program: ProgramName, extension = '.c'): string[] {
  const folder = join(PROJECT_ROOT, 'sandbox-images', program);
  return (existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : [])
    .filter((name) => name.endsWith(extension))
    .sort()
    .map((name) => join(folder, name));
}

function runCompiler(compiler: string, args: readonly string[]): void {
  const [command = '', ...ownArgs] = compiler.split(/\s+/);
  const { status, error, stderr } = spawnSync(command, [...ownArgs, ...args], { encoding: 'utf8' });

  if (error !== undefined) {
    throw new Error(
      `The C compiler "${command}" cannot be run (${error.message}). Install one ` +
        '(Debian and Ubuntu: apt install gcc libc6-dev; Fedora: dnf install gcc glibc-static), ' +
        'or name it in CC.',
    );
  }
  if (status !== 0) {
    throw new Error(`"${compiler}" failed.\n${stderr}${adviceFor(stderr)}`);
  }
}

function adviceFor(stderr: string): string {
  if (/(cannot find|unable to find library) -l(c|pthread)\b/.test(stderr)) {
    return 'The static C library is missing. Install it (Debian: libc6-dev; Fedora: glibc-static).';
  }
  if (/(linux|sys)\/\w+\.h\W+(No such file|file not found)/.test(stderr)) {
    return "Linux's headers are missing. Install them, or name a compiler for Linux in CC.";
  }
  return '';
}

/** Compiles and links one program, which appears whole or not at all. Throws with the reason. */
export function compileC(options: CompileOptions): void {
  const { sources, output, compiler = defaultCompiler(), flags = RELEASE_FLAGS } = options;
  mkdirSync(dirname(output), { recursive: true });
  const scratch = mkdtempSync(`${output}.build-`);
  const built = join(scratch, 'program');

  try {
    writeFileSync(join(scratch, 'policy.h'), renderPolicyHeader());
    runCompiler(compiler, [...LANGUAGE_FLAGS, ...flags, '-I', scratch, '-o', built, ...sources]);
    // Whatever the umask, a container's root must be able to read it.
    chmodSync(built, 0o755);
    renameSync(built, output);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
