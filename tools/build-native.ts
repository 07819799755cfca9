// Builds the helper and the launcher for this machine, each only when its inputs changed.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { messageOf } from '#errors';
import { renderPolicyHeader } from '../libs/runtimes/src/policy/header.js';
import { type ProgramName, programPath } from '../libs/runtimes/src/programs.js';
import {
  compileC,
  defaultCompiler,
  LANGUAGE_FLAGS,
  RELEASE_FLAGS,
  sourcesOf,
} from './compile-c.js';

function hashInputs(program: ProgramName): string {
  const hash = createHash('sha256');
  hash.update([defaultCompiler(), ...LANGUAGE_FLAGS, ...RELEASE_FLAGS].join(' '));
  hash.update(renderPolicyHeader());
  for (const path of [...sourcesOf(program), ...sourcesOf(program, '.h')]) {
    hash.update(path).update(readFileSync(path));
  }
  return hash.digest('hex');
}

function build(program: ProgramName): void {
  const sources = sourcesOf(program);
  const output = programPath(program);
  const stampFile = `${output}.stamp`;
  const stamp = hashInputs(program);
  const isCurrent =
    existsSync(output) && existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp;

  if (sources.length > 0 && !isCurrent) {
    console.error(`callbox: compiling the ${program}`);
    compileC({ sources, output });
    writeFileSync(stampFile, stamp);
  }
}

try {
  build('helper');
  build('launcher');
} catch (error) {
  console.error(`callbox: ${messageOf(error)}`);
  process.exitCode = 1;
}
