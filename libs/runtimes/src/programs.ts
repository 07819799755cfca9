import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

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
