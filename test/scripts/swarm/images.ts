/**
 * Builds the real Dockerfile with no registry of images, on a daemon that has no network and whose
 * layers are kept for the next run. Its bases are Debian from this machine's apt sources, with this
 * machine's node and npm. Two things differ from a build elsewhere:
 *
 *   - apt-get is not run. mmdebstrap has put the Dockerfile's PACKAGES in the base that builds.
 *   - "npm ci" takes its packages from a copy of this machine's npm cache.
 */
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { type Dockerd, startDockerd } from '../../support/dockerd.js';
import { CLI } from '../../support/server.js';
import { run } from '../shell.js';

const CACHE = resolve('.cache/swarm');

export const SERVER_IMAGE = 'callbox/server';
/** Has a C compiler, for grading. */
export const SANDBOX_IMAGE = 'callbox/c';
/** Both of those, for "docker load". */
export const IMAGES_ARCHIVE = join(CACHE, 'images.tar');

const NODE_NEEDS = 'libstdc++6';

export type Docker = (...words: string[]) => Promise<string>;

export function dockerAt(host: string, variables: NodeJS.ProcessEnv = {}): Docker {
  // The daemon may be too old for BuildKit's client. The settings are not the user's own.
  const env = { DOCKER_HOST: host, DOCKER_BUILDKIT: '0', DOCKER_CONFIG: join(CACHE, 'client') };
  return (...words) =>
    run(['docker', ...words], { env: { ...variables, ...env }, withErrors: words[0] === 'logs' });
}

/** Named for what it is made of, so that it is made again when that changes. */
async function cached(
  docker: Docker,
  recipe: readonly string[],
  make: (name: string) => Promise<unknown>,
): Promise<string> {
  const name = `base/${createHash('sha256').update(recipe.join('\0')).digest('hex').slice(0, 12)}`;
  if ((await docker('images', '--quiet', name)) === '') {
    await make(name);
  }
  return name;
}

function debianWith(host: string, packages: string): Promise<string> {
  return cached(dockerAt(host), [packages], (name) => {
    console.log(`making a Debian with ${packages}`);
    const flags = ['--runtime', 'docker', '--with', 'mmdebstrap', '--arg', `PACKAGES=${packages}`];
    const command = [process.execPath, CLI, 'image', 'build', name, 'sandbox-images/base'];
    const env = { ...process.env, DOCKER_HOST: host, CALLBOX_DATA_DIR: join(CACHE, 'data') };
    return run([...command, ...flags], { env });
  });
}

export function debianWithCompiler(host: string): Promise<string> {
  const packages = /^ARG PACKAGES="(.*)"$/m.exec(readFileSync('Dockerfile', 'utf8'))?.[1];
  return debianWith(host, `${NODE_NEEDS} ${packages}`);
}

/** `files` gives, for each path in the image, the one on this machine. */
async function addFiles(
  docker: Docker,
  [base, name]: [string, string],
  files: Record<string, string>,
  ...changes: string[]
): Promise<void> {
  const container = await docker('create', base, 'true');
  for (const [path, source] of Object.entries(files)) {
    await docker('cp', source, `${container}:${path}`);
  }
  await docker('commit', ...changes.map((change) => `--change=${change}`), container, name);
  await docker('rm', container);
}

function withNode(docker: Docker, base: string): Promise<string> {
  return cached(docker, [base, process.version], (name) =>
    addFiles(docker, [base, name], { '/usr/local/bin/node': process.execPath }),
  );
}

/** Those that this machine would install. */
function lockedPackages(): string[] {
  type Entry = { name?: string; version: string; os?: string[]; cpu?: string[] };
  const lock = JSON.parse(readFileSync('package-lock.json', 'utf8')) as {
    packages: Record<string, Entry>;
  };
  return Object.entries(lock.packages)
    .filter(([path, { os }]) => path !== '' && (os?.includes('linux') ?? true))
    .filter(([, { cpu }]) => cpu?.includes(process.arch) ?? true)
    .map(([path, { name, version }]) => `${name ?? path.split('node_modules/').at(-1)}@${version}`);
}

function withNpm(docker: Docker, base: string): Promise<string> {
  const ask = (...words: string[]): Promise<string> => run(words, { env: process.env });
  const packages = lockedPackages();

  return cached(docker, [base, process.version, ...packages], async (name) => {
    console.log("copying npm's cache");
    await ask('nice', 'npm', 'cache', 'add', '--prefer-offline', ...packages);
    const launcher = join(CACHE, 'npm');
    writeFileSync(launcher, '#!/bin/sh\nexec node /opt/npm/bin/npm-cli.js "$@"\n', { mode: 0o755 });

    const files = {
      '/usr/local/bin/node': process.execPath,
      '/usr/local/bin/npm': launcher,
      '/opt/npm': dirname(dirname(realpathSync(await ask('sh', '-c', 'command -v npm')))),
      '/var/cache/_cacache': join(await ask('npm', 'config', 'get', 'cache'), '_cacache'),
    };
    // The registry's address is part of the cache's keys.
    const registry = await ask('npm', 'config', 'get', 'registry');
    const settings = ['offline=true', 'cache=/var/cache', `registry=${registry}`];
    await addFiles(docker, [base, name], files, ...settings.map((one) => `ENV npm_config_${one}`));
  });
}

async function build(host: string): Promise<void> {
  const docker = dockerAt(host);
  const slim = await debianWith(host, NODE_NEEDS);
  const tools = await debianWithCompiler(host);
  const base = await withNode(docker, slim);
  const buildBase = await withNpm(docker, tools);

  console.log('building the Dockerfile, all but its apt-get, and with npm offline');
  const args = [`BASE=${base}`, `BUILD_BASE=${buildBase}`, 'PACKAGES='];
  const flags = args.map((arg) => `--build-arg=${arg}`);
  await docker('build', '--network=none', '--force-rm', `--tag=${SERVER_IMAGE}`, ...flags, '.');
  await docker('tag', tools, SANDBOX_IMAGE);

  const stampFile = `${IMAGES_ARCHIVE}.stamp`;
  const stamp = await docker('inspect', '--format={{.Id}} {{.Size}}', SERVER_IMAGE, base, tools);
  if (!existsSync(stampFile) || readFileSync(stampFile, 'utf8') !== stamp) {
    rmSync(stampFile, { force: true });
    await docker('save', `--output=${IMAGES_ARCHIVE}`, SERVER_IMAGE, SANDBOX_IMAGE);
    writeFileSync(stampFile, stamp);
    // Not sooner: the layers of the stages that build have no name, and the next run wants them.
    await docker('image', 'prune', '--force', '--filter=until=168h');
  }

  const [whole, beneath] = stamp.split('\n').map((line) => Number(line.split(' ')[1]) >> 20);
  console.log(`the image has ${whole} MiB, of which its base has ${beneath}`);
}

/** The daemon whose images are kept. Only one can run at a time. */
export function startBuilder(): Promise<Dockerd> {
  mkdirSync(CACHE, { recursive: true });
  return startDockerd(['nice', 'dockerd'], join(CACHE, 'builder'));
}

export async function buildImages(): Promise<void> {
  const builder = await startBuilder();
  await build(builder.host).finally(() => builder.stop());
}
