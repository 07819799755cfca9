// Small static C programs to run inside a sandbox, whatever its image holds.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';

const FOLDER = '.cache/programs';

/** The path of the compiled program. */
export function compiled(source, linking = ['-static']) {
  const built = `${FOLDER}/${createHash('sha256').update(source).update(linking.join()).digest('hex')}`;
  if (!existsSync(built)) {
    mkdirSync(FOLDER, { recursive: true });
    const temporary = `${built}.${process.pid}`;
    const options = ['-D_GNU_SOURCE', ...linking, '-s', '-O1', '-x', 'c', '-', '-o', temporary];
    execFileSync('cc', options, { input: source });
    renameSync(temporary, built);
  }
  return built;
}

/** A FileInput with the compiled program. */
export function program(path, source, mode = '0755', linking = ['-static']) {
  return { path, mode, data: { base64: readFileSync(compiled(source, linking), 'base64') } };
}
