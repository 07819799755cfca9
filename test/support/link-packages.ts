// For NODE_OPTIONS=--import. Before an `npm install` that starts with no node_modules, this
// hard-links the checkout's packages there, since unpacking them all again is too slow for CI. npm
// still decides what is needed, and removes the rest. Packages with install scripts are left out,
// so that their scripts do run.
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

function link(checkout: string, folders: Iterable<string>): void {
  const args = ['--archive', '--parents', ...folders, process.cwd()];
  if (spawnSync('cp', ['--link', ...args], { cwd: checkout }).status !== 0) {
    // It is on another file system.
    rmSync('node_modules', { recursive: true, force: true });
    execFileSync('cp', args, { cwd: checkout });
  }
}

function linkPackages(): void {
  const checkout = dirname(realpathSync(new URL('../../../node_modules', import.meta.url)));
  const lock = JSON.parse(readFileSync(`${checkout}/${RECORD}`, 'utf8')) as Lock;
  const isClone = existsSync('package-lock.json');
  const wanted = Object.entries(lock.packages).filter(([, { dev }]) => isClone || !dev);
  const linked = wanted.filter(([path]) => !lock.packages[outermost(path)]?.hasInstallScript);

  link(checkout, new Set(linked.map(([path]) => outermost(path))).add('node_modules/.bin'));
  // Not a link, since npm writes it in place.
  writeFileSync(RECORD, JSON.stringify({ ...lock, packages: Object.fromEntries(linked) }));
  if (!isClone) {
    // Without a lock file, npm does not notice a missing package that only a linked one needs.
    const packages = { '': {}, ...Object.fromEntries(wanted) };
    writeFileSync('package-lock.json', JSON.stringify({ lockfileVersion: 3, packages }));
  }
}

if (process.argv[2] === 'install' && !existsSync('node_modules')) {
  linkPackages();
}
