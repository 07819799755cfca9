// For NODE_OPTIONS=--import. An `npm install` that starts with no node_modules is first given the
// checkout's packages, as hard links, since unpacking them all again takes longer than CI can spare. npm
// still decides what is needed, and removes the rest. Those with install scripts are not lent, so that
// their scripts do run.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

const RECORD = 'node_modules/.package-lock.json';

interface Lock {
  readonly packages: Record<string, { dev?: boolean; hasInstallScript?: boolean }>;
}

function outermost(path: string): string {
  return path.replace(/\/node_modules\/.*/, '');
}

function link(lender: string, folders: Iterable<string>): void {
  const args = ['--archive', '--parents', ...folders, process.cwd()];
  if (spawnSync('cp', ['--link', ...args], { cwd: lender }).status !== 0) {
    // It is on another file system.
    rmSync('node_modules', { recursive: true, force: true });
    execFileSync('cp', args, { cwd: lender });
  }
}

function lend(): void {
  const lender = dirname(realpathSync(new URL('../../../node_modules', import.meta.url)));
  const lock = JSON.parse(readFileSync(`${lender}/${RECORD}`, 'utf8')) as Lock;
  const isClone = existsSync('package-lock.json');
  const wanted = Object.entries(lock.packages).filter(([, { dev }]) => isClone || !dev);
  const lent = wanted.filter(([path]) => !lock.packages[outermost(path)]?.hasInstallScript);

  link(lender, new Set(lent.map(([path]) => outermost(path))).add('node_modules/.bin'));
  // Not a link, since npm writes it in place.
  writeFileSync(RECORD, JSON.stringify({ ...lock, packages: Object.fromEntries(lent) }));
  if (!isClone) {
    // Without a lock file, npm does not miss a package that only a lent one needs.
    const packages = { '': {}, ...Object.fromEntries(wanted) };
    writeFileSync('package-lock.json', JSON.stringify({ lockfileVersion: 3, packages }));
  }
}

if (process.argv[2] === 'install' && !existsSync('node_modules')) {
  lend();
}
