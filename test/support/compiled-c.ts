// Compiles and runs C for either architecture, under qemu-user where it is not this machine's.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Architecture } from '#syscalls';
import { COMPILERS } from '../../tools/generate/abi.js';

const EMULATORS: Readonly<Record<Architecture, string>> = {
  x86_64: 'qemu-x86_64-static',
  arm64: 'qemu-aarch64-static',
};

/** Gives what the program wrote. Each of `sources` is compiled apart, so their headers may clash. */
export function runC(
  architecture: Architecture,
  sources: readonly string[],
  input?: Buffer,
): Buffer {
  const folder = mkdtempSync(join(tmpdir(), 'callbox-c-'));
  try {
    const objects = sources.map((source, index) => {
      const object = join(folder, `${index}.o`);
      execFileSync(
        COMPILERS[architecture],
        ['-D_GNU_SOURCE', '-Wno-attributes', '-c', '-x', 'c', '-', '-o', object],
        {
          input: source,
        },
      );
      return object;
    });
    const program = join(folder, 'program');
    execFileSync(COMPILERS[architecture], ['-static', ...objects, '-o', program]);

    const isOurs = architecture === (process.arch === 'x64' ? 'x86_64' : process.arch);
    return execFileSync(isOurs ? program : EMULATORS[architecture], isOurs ? [] : [program], {
      input,
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
