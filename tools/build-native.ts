// Builds the helper and the launcher for this machine, and for hosts of the other architecture if
// there is a cross compiler, each only when its inputs changed.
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

function hashInputs(program: ProgramName, compiler: string): string {
  const hash = createHash('sha256');
  hash.update([compiler, ...LANGUAGE_FLAGS, ...RELEASE_FLAGS].join(' '));
  hash.update(renderPolicyHeader());
  for (const path of [...sourcesOf(program), ...sourcesOf(program, '.h')]) {
    hash.update(path).update(readFileSync(path));
  }
  return hash.digest('hex');
}

function build(program: ProgramName, architecture: Architecture, compiler: string): void {
  const sources = sourcesOf(program);
  const output = programPath(program, architecture);
  const stampFile = `${output}.stamp`;
  const stamp = hashInputs(program, compiler);
  const isCurrent =
    existsSync(output) && existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp;

  if (sources.length > 0 && !isCurrent) {
    console.error(`callbox: compiling the ${program} for ${architecture}`);
    compileC({ sources, output, compiler });
    writeFileSync(stampFile, stamp);
  }
}

function buildBoth(architecture: Architecture, compiler: string): void {
  build('helper', architecture, compiler);
  build('launcher', architecture, compiler);
}

/** Most servers have no such host, so a failure here does not fail the build. */
function crossBuild(architecture: Architecture): void {
  const { command } = CROSS_COMPILERS[architecture];
  try {
    if (spawnSync(command, ['--version']).status === 0) {
      buildBoth(architecture, command);
      return;
    }
  } catch (error) {
    console.error(`callbox: ${architecture} hosts cannot be used. ${messageOf(error)}`);
  }

  // Those of an earlier build might not speak this server's protocol.
  rmSync(dirname(programPath('helper', architecture)), { recursive: true, force: true });
}

try {
  buildBoth(LOCAL_ARCHITECTURE, defaultCompiler());
  crossBuild(LOCAL_ARCHITECTURE === 'x86_64' ? 'arm64' : 'x86_64');
} catch (error) {
  console.error(`callbox: ${messageOf(error)}`);
  process.exitCode = 1;
}
