// Small static C programs to run inside a sandbox, whatever its image holds.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';

const FOLDER = '.cache/programs';

/** The path of the compiled program. It is stripped, unless `linking` has a -g. */
export function compiled(source, linking = ['-static']) {
  const built = `${FOLDER}/${createHash('sha256').update(source).update(linking.join()).digest('hex')}`;
  if (!existsSync(built)) {
    mkdirSync(FOLDER, { recursive: true });
    const temporary = `${built}.${process.pid}`;
    const strip = linking.some((flag) => flag.startsWith('-g')) ? [] : ['-s'];
    const options = ['-D_GNU_SOURCE', '-O1', ...linking, ...strip, '-x', 'c', '-', '-o', temporary];
    execFileSync('cc', options, { input: source });
    renameSync(temporary, built);
  }
  return built;
}

/** A FileInput with the compiled program. */
export function program(path, source, mode = '0755', linking = ['-static']) {
  return { path, mode, data: { base64: readFileSync(compiled(source, linking), 'base64') } };
}
