import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { unavailable } from './errors.js';

export type ProgramName = 'helper' | 'launcher';

export type Architecture = 'x86_64' | 'arm64';

/** Searched for, since this module runs both from dist/ and, under Jest, from its source. */
function findProjectRoot(): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, 'package.json')) && folder !== dirname(folder)) {
    folder = dirname(folder);
  }
  return folder;
}

export const PROJECT_ROOT = findProjectRoot();

export const LOCAL_ARCHITECTURE: Architecture = process.arch === 'arm64' ? 'arm64' : 'x86_64';

/** Where the build puts one of our two C programs. */
export function programPath(name: ProgramName, architecture = LOCAL_ARCHITECTURE): string {
  return join(PROJECT_ROOT, 'dist', 'native', architecture, name);
}

/** What builds our programs for each architecture on the other, and its Debian packages. */
export const CROSS_COMPILERS = {
  x86_64: {
    command: 'x86_64-linux-gnu-gcc',
    packages: 'gcc-x86-64-linux-gnu libc6-dev-amd64-cross',
  },
  arm64: {
    command: 'aarch64-linux-gnu-gcc',
    packages: 'gcc-aarch64-linux-gnu libc6-dev-arm64-cross',
  },
} as const;

/** From the name that `uname -m` and Docker give, or the one that Podman does. */
export function architectureNamed(processor: string | undefined): Architecture | undefined {
  if (processor === 'x86_64' || processor === 'amd64') {
    return 'x86_64';
  }
  return processor === 'aarch64' || processor === 'arm64' ? 'arm64' : undefined;
}

/** The path of a built program, or of the one that stands in for it. Throws if it is missing. */
export function findProgram(
  name: ProgramName,
  architecture: Architecture,
  standIn?: string,
): string {
  const path = resolve(standIn ?? programPath(name, architecture));
  if (existsSync(path)) {
    return path;
  }

  const { command, packages } = CROSS_COMPILERS[architecture];
  throw unavailable(
    architecture === LOCAL_ARCHITECTURE
      ? `${path} is missing. Run "npm run build".`
      : `The host is ${architecture}, and ${path} is missing. On the server, install ${command} ` +
          `(Debian: ${packages}) and run "npm run build", or install callbox again.`,
  );
}
