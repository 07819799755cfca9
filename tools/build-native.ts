// Builds the helper and the launcher for this machine, and for hosts of the other architecture if
// there is a cross compiler, each only when its inputs changed. They are programs for Linux, so on
// any other system both architectures are built in Docker.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf } from '#errors';
import { renderPolicyHeader } from '../libs/runtimes/src/policy/header.js';
import {
  type Architecture,
  CROSS_COMPILERS,
  LOCAL_ARCHITECTURE,
  type ProgramName,
  programPath,
} from '../libs/runtimes/src/programs.js';
import {
  compileC,
  defaultCompiler,
  LANGUAGE_FLAGS,
  RELEASE_FLAGS,
  sourcesOf,
} from './compile-c.js';
import { DockerCompiler } from './compile-in-docker.js';

const OTHER_ARCHITECTURE = LOCAL_ARCHITECTURE === 'x86_64' ? 'arm64' : 'x86_64';

interface Compiler {
  /** Identifies the compiler. Programs are rebuilt when it changes. */
  readonly identity: string;
  compile(program: ProgramName, architecture: Architecture, output: string): void | Promise<void>;
}

function installed(compiler: string): Compiler {
  return {
    identity: compiler,
    compile: (program, _architecture, output) =>
      compileC({ sources: sourcesOf(program), output, compiler }),
  };
}

function hashInputs(program: ProgramName, { identity }: Compiler): string {
  const hash = createHash('sha256');
  hash.update([identity, ...LANGUAGE_FLAGS, ...RELEASE_FLAGS].join(' '));
  hash.update(renderPolicyHeader());
  for (const path of [...sourcesOf(program), ...sourcesOf(program, '.h')]) {
    hash.update(path).update(readFileSync(path));
  }
  return hash.digest('hex');
}

async function build(architecture: Architecture, compiler: Compiler): Promise<void> {
  for (const program of ['helper', 'launcher'] as const) {
    const output = programPath(program, architecture);
    const stampFile = `${output}.stamp`;
    const stamp = hashInputs(program, compiler);
    const isCurrent =
      existsSync(output) && existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp;

    if (!isCurrent) {
      console.error(`callbox: compiling the ${program} for ${architecture}`);
      await compiler.compile(program, architecture, output);
      writeFileSync(stampFile, stamp);
    }
  }
}

/** Most servers have no such host, so a failure here fails only a build that demands it. */
async function crossBuild(isDemanded: boolean): Promise<void> {
  const { command, packages } = CROSS_COMPILERS[OTHER_ARCHITECTURE];
  const hasCompiler = spawnSync(command, ['--version']).status === 0;
  if (isDemanded && !hasCompiler) {
    throw new Error(
      `A tarball must carry the programs for ${OTHER_ARCHITECTURE} too, and ${command} is missing. ` +
        `Install it (Debian: apt install ${packages}), or build in Docker with CALLBOX_BUILD_IMAGE=debian:12-slim.`,
    );
  }

  try {
    if (hasCompiler) {
      return await build(OTHER_ARCHITECTURE, installed(command));
    }
  } catch (error) {
    if (isDemanded) {
      throw error;
    }
    console.error(`callbox: ${OTHER_ARCHITECTURE} hosts cannot be used. ${messageOf(error)}`);
  }

  // Remove an earlier build's programs, which might not speak this server's protocol.
  rmSync(dirname(programPath('helper', OTHER_ARCHITECTURE)), { recursive: true, force: true });
}

try {
  const { CALLBOX_BUILD_IMAGE: image, CC: named } = process.env;
  if (image || (process.platform !== 'linux' && !named)) {
    const compiler = new DockerCompiler(image || undefined);
    await build(LOCAL_ARCHITECTURE, compiler);
    await build(OTHER_ARCHITECTURE, compiler);
  } else {
    await build(LOCAL_ARCHITECTURE, installed(defaultCompiler()));
    await crossBuild(process.argv.includes('--all-architectures'));
  }
} catch (error) {
  console.error(`callbox: ${messageOf(error)}`);
  process.exitCode = 1;
}
