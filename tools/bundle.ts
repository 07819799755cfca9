// Bundles what runs in a browser, so that an installed package needs no bundler, and the server and
// the command line, so that they start sooner. A bundle is made again only when an input has changed.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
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
    inputs: ['apps/console', 'libs/async', 'libs/client', 'libs/syscalls', 'examples', 'tools'],
    async options() {
      const { consoleData } = await import('./console-data.js');
      return {
        entryPoints: ['apps/console/src/main.tsx', 'apps/console/src/icon.svg'],
        loader: { '.svg': 'copy' },
        define: { CONSOLE_DATA: JSON.stringify(consoleData()) },
      };
    },
  },
  {
    name: "the students' page",
    folder: 'dist/apps/student-page/bundle',
    inputs: ['apps/student-page', 'libs/grading/src/reports'],
    async options() {
      const { REPORT_STYLE } = await import('#grading');
      return {
        entryPoints: ['apps/student-page/src/main.tsx'],
        banner: { css: REPORT_STYLE.source },
        // Students come with whatever phone they have.
        target: 'es2020',
      };
    },
  },
  {
    name: 'the server and the command line',
    folder: 'dist/bundle',
    // Compiled already, since esbuild does not write the decorators' metadata that Nest reads.
    inputs: ['dist/apps/api', 'dist/apps/cli', 'dist/libs'],
    options: () =>
      Promise.resolve({
        entryPoints: {
          program: 'dist/apps/cli/src/program.js',
          'grader-main': 'dist/libs/grading-worker/src/grader-main.js',
        },
        platform: 'node',
        // What is imported on demand is still loaded on demand.
        splitting: true,
        // Dependencies stay npm's to update, and stack traces keep their names.
        external: dependencies(),
        minify: false,
      }),
  },
];

function dependencies(): string[] {
  const manifest = JSON.parse(readFileSync('package.json', 'utf8')) as { dependencies: object };
  return Object.keys(manifest.dependencies);
}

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
  const { metafile } = await build({
    outdir: bundle.folder,
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2023',
    external: ['ws'],
    logLevel: 'warning',
    ...(await bundle.options()),
    metafile: true,
  });
  // Remove old files only now, since another starting process may be loading the ones that stay.
  readdirSync(bundle.folder, { withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ name }) => posix.join(bundle.folder, name))
    .filter((path) => !(path in metafile.outputs))
    .forEach((path) => rmSync(path, { force: true }));
  writeFileSync(stampFile, stamp);
}
