// The package as its users get it: packed or cloned, installed by npm with its scripts on, and used
// from a project of their own.
import { execFileSync, spawnSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, jest, test } from '@jest/globals';
import { CROSS_COMPILERS, LOCAL_ARCHITECTURE } from '../../libs/runtimes/src/programs.js';
import { runProgram, usersEnvironment } from '../support/npm.js';
import { has } from '../support/prerequisites.js';
import { serverEnvironment, startServer } from '../support/server.js';
import { startSshd } from '../support/sshd.js';

jest.setTimeout(600_000);

const OTHER_ARCHITECTURE = LOCAL_ARCHITECTURE === 'arm64' ? 'x86_64' : 'arm64';

const LINK_PACKAGES = process.env.CALLBOX_TEST_MATRIX !== 'full' && {
  NODE_OPTIONS: `--import=${pathToFileURL('dist/test/support/link-packages.js')}`,
};

const APP = `
import { createSandbox } from 'callbox/client';

const sandbox = await createSandbox();
const errno: string | null = (await sandbox.calls.mkdir({ path: '/work' })).errno;
console.log(errno, (await sandbox.run('echo hello')).stdout.text);
await sandbox.destroy();

// @ts-expect-error: this is an error only if the types came with it
export const wrong = () => sandbox.calls.mkdir({ paht: 'a' });
`;

const root = mkdtempSync(join(tmpdir(), 'callbox-package-'));
const project = join(root, 'project');
const installed = (...parts) => join(project, 'node_modules/callbox', ...parts);
const CALLBOX = join(project, 'node_modules/.bin/callbox');

/** The environment of a machine that has these programs, and Node, and no others. */
function machineWith(...programs) {
  const folder = mkdtempSync(join(root, 'bin-'));
  for (const name of ['node', 'npm', 'sh', 'cp', ...programs]) {
    symlinkSync(
      execFileSync('sh', ['-c', `command -v ${name}`], { encoding: 'utf8' }).trim(),
      join(folder, name),
    );
  }
  return { ...usersEnvironment, PATH: folder };
}

function run(program, args, options = {}) {
  return runProgram(program, args, { cwd: project, ...options });
}

function callbox(args, settings = {}) {
  return run(CALLBOX, args, { env: serverEnvironment(join(root, 'data'), settings) });
}

function install(source, env) {
  return run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', source], {
    env: { ...env, ...LINK_PACKAGES },
  });
}

/** Serves its pages, and answers its SDK. */
async function expectServerAndSdk() {
  const server = await startServer({}, CALLBOX);
  try {
    for (const page of ['/', '/graphql']) {
      const url = new URL(page, server.url);
      const html = await (await fetch(url, { headers: { accept: 'text/html' } })).text();
      const assets = [...html.matchAll(/(?:src|href)="([^":]+\.(?:js|css))"/g)].map(
        ([, path]) => new URL(path, url),
      );
      const statuses = await Promise.all(
        assets.map(async (asset) => (await fetch(asset, { method: 'HEAD' })).status),
      );
      expect([page, ...new Set(statuses)]).toEqual([page, 200]);
    }

    const env = { CALLBOX_URL: server.url, CALLBOX_API_KEY: server.key };
    expect(await run(process.execPath, ['app.js'], { env })).toBe('EEXIST hello\n\n');
  } finally {
    await server.stop();
  }
}

beforeAll(() => {
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }');
  writeFileSync(join(project, 'app.ts'), APP);
});

afterAll(() => rmSync(root, { recursive: true }));

function compileApp(...options) {
  const tsc = resolve('node_modules/typescript/bin/tsc');
  return run(process.execPath, [
    tsc,
    '--strict',
    '--module',
    'nodenext',
    '--skipDefaultLibCheck',
    ...options,
    'app.ts',
  ]);
}

if (has('crossCompilers')) {
  describe('a tarball', () => {
    let files;

    beforeAll(async () => {
      const report = await run('npm', ['pack', '--json', '--pack-destination', root], {
        cwd: '.',
        env: usersEnvironment,
      });
      const [packed] = JSON.parse(report);
      files = packed.files.map(({ path }) => path);
      await install(join(root, packed.filename), machineWith());
    });

    test('has the programs for both architectures, and nothing that only developers need', () => {
      expect(files.filter((path) => path.startsWith('dist/native/')).sort()).toEqual(
        ['arm64/helper', 'arm64/launcher', 'x86_64/helper', 'x86_64/launcher'].map(
          (path) => `dist/native/${path}`,
        ),
      );
      expect(
        files.filter((path) =>
          /\.(test\.|map$|[ch]$)|(?<!\.d)\.tsx?$|(^|\/)(\.|(test|tools|scripts)\/)/.test(path),
        ),
      ).toEqual([]);
      expect(
        files.filter(
          (path) =>
            /\.(js|css)$/.test(path) &&
            readFileSync(installed(path), 'utf8').includes('# sourceMappingURL='),
        ),
      ).toEqual([]);
    });

    test('serves its console and GraphiQL, and has an SDK with types', async () => {
      await compileApp();
      await expectServerAndSdk();
    });

    test('starts an assignment, and finds its Dockerfiles', async () => {
      expect(await callbox(['grade', '--init', 'week1'])).toContain('week1/assignment.yaml');
      await expect(callbox(['image', 'build', 'other', '--runtime', 'native'])).rejects.toThrow(
        'Dockerfiles for base, c, node, python',
      );
    });

    if (has('ssh')) {
      test('sends its programs to a host over SSH, and runs a command there', async () => {
        const sshd = await startSshd();
        try {
          expect(await callbox(['run', 'echo', 'far'], sshd.settings())).toBe('far\n');
        } finally {
          await sshd.stop();
        }
      });
    }
  });
}

test('packing with no cross compiler fails, and names it', () => {
  const { status, stderr } = spawnSync('npm', ['pack', '--dry-run'], {
    env: machineWith('cc', 'as', 'ld'),
    encoding: 'utf8',
  });

  expect(status).not.toBe(0);
  expect(stderr).toContain(`${CROSS_COMPILERS[OTHER_ARCHITECTURE].command} is missing`);
});

test('an install from a git URL, with no cross compiler, works on this machine', async () => {
  // The files as they are now, whether or not they are committed.
  const repository = join(root, 'callbox.git');
  const git = (...args) =>
    run('git', ['--git-dir', repository, '--work-tree', '.', ...args], { cwd: '.' });
  await run('git', ['init', '--quiet', '--bare', repository]);
  await git('add', '--all');
  await git(
    '-c',
    'user.name=test',
    '-c',
    'user.email=',
    'commit',
    '--quiet',
    '--no-gpg-sign',
    '--message=Test',
  );

  // The same project, which spares installing every dependency a second time.
  rmSync(installed(), { recursive: true, force: true });
  await install(
    `git+file://${repository}`,
    machineWith('git', 'sed', 'basename', 'uname', 'cc', 'as', 'ld'),
  );

  expect(existsSync(installed('dist/native', OTHER_ARCHITECTURE))).toBe(false);
  expect(existsSync(installed('dist/client/types/index.d.ts'))).toBe(true);
  expect(await callbox(['run', 'echo', 'near'])).toBe('near\n');
  if (!existsSync(join(project, 'app.js'))) {
    await compileApp();
  }
  await expectServerAndSdk();
});
