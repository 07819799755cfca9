// Bundles what runs in a browser, so that an installed package needs no bundler. A bundle is made
// again only when one of its inputs has changed.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { BuildOptions } from 'esbuild';

interface Bundle {
  readonly name: string;
  readonly folder: string;
  /** Folders. Dependencies are covered by the lock file. */
  readonly inputs: readonly string[];
  options(): Promise<BuildOptions>;
}

const BUNDLES: readonly Bundle[] = [
  {
    name: 'the SDK',
    folder: 'dist/client',
    inputs: ['libs/client'],
    // Nothing is external: ws has a stub for browsers, which spares a user's bundler the import.
    options: () =>
      Promise.resolve({ entryPoints: { browser: 'libs/client/src/index.ts' }, external: [] }),
  },
  {
    name: 'the console',
    folder: 'dist/apps/console/bundle',
    inputs: ['apps/console', 'libs/client', 'libs/syscalls', 'examples', 'tools'],
    async options() {
      const { consoleData } = await import('./console-data.js');
      return {
        entryPoints: ['apps/console/src/main.tsx', 'apps/console/src/icon.svg'],
        loader: { '.svg': 'copy' },
        define: { CONSOLE_DATA: JSON.stringify(consoleData()) },
      };
    },
  },
];

function stampOf({ inputs }: Bundle): string {
  const hash = createHash('sha256').update(readFileSync('package-lock.json'));
  for (const folder of inputs) {
    for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
      const { size, mtimeMs } = statSync(join(folder, name));
      hash.update(`${name} ${size} ${mtimeMs}\n`);
    }
  }
  return hash.digest('hex');
}

for (const bundle of BUNDLES) {
  const [stampFile, stamp] = [join(bundle.folder, '.stamp'), stampOf(bundle)];
  if (existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp) {
    continue;
  }

  console.error(`callbox: bundling ${bundle.name}`);
  const { build } = await import('esbuild');
  await build({
    outdir: bundle.folder,
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2023',
    external: ['ws'],
    logLevel: 'warning',
    ...(await bundle.options()),
  });
  writeFileSync(stampFile, stamp);
}
