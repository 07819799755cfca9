/**
 * Builds with neither Docker nor a container registry. mmdebstrap makes a root of the machine's own
 * distribution from the machine's apt sources, in place of the first FROM, and installs every
 * PACKAGES in it. The RUN and COPY steps then follow in a chroot, with PACKAGES empty.
 */
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { badInput, messageOf } from '#errors';
import { unavailable } from '../errors.js';
import { quote } from '../shell.js';
import type { Context } from './contexts.js';
import { BuildFolder, type Sources, tarOf } from './copy-sources.js';
import { type Copy, parseDockerfile, type Recipe, type Run, type Variables } from './dockerfile.js';
import type { Progress, Root } from './image.js';
import { outputOf } from './tool.js';

/** What Docker gives an image that sets none. */
const DEFAULT_PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';

const SOURCES_FOLDER = '/etc/apt/sources.list.d';

const PACKAGE_NAME = /^[a-z0-9][a-z0-9+.-]+(:[a-z0-9]+)?(=[\w.+:~-]+)?$/;

/** The folders of manual pages stay, since the JDK and others fail if they cannot put links there. */
const LEFT_OUT = ['/usr/share/man/*/*', '/usr/share/info/*', '/usr/share/locale/*'];

/** These are copied from the machine, and may hold passwords. Every guest could read them. */
const FORGET_MACHINE =
  'cd "$1"/etc && rm -rf apt/sources.list* apt/apt.conf.d/99mmdebstrap resolv.conf hostname';

/** The distribution's own servers take the place of the machine's sources, so that apt works in a sandbox. */
const ADD_PUBLIC_SOURCES = `. ../usr/lib/os-release; suite=$VERSION_CODENAME; mkdir -p apt
  case $ID-$(uname -m) in
    debian-*) main=http://deb.debian.org/debian security=$main-security parts=main ;;
    ubuntu-x86_64) main=http://archive.ubuntu.com/ubuntu security=$main parts='main universe' ;;
    ubuntu-*) main=http://ports.ubuntu.com/ubuntu-ports security=$main parts='main universe' ;;
    *) exit 0 ;;
  esac
  mkdir apt/sources.list.d
  printf "deb %s %s $parts\\n" $main $suite $main $suite-updates $security $suite-security >apt/sources.list`;

/** Where a COPY's files wait in the root, until they have their owners and move into place. */
const STAGING = '/.callbox-copy';

function assignments(variables: Variables): string[] {
  return Object.entries(variables).map(([name, value]) => `${name}=${value}`);
}

/** mmdebstrap prints each hook, and the progress leaves out only the first line of that. */
function inOneLine(script: string): string {
  return script.replace(/(then|else| in|;;)\n\s*/g, '$1 ').replace(/\n\s*/g, '; ');
}

function hookInRoot(title: string, variables: Variables, script: string): string {
  const words = [...assignments(variables), '/bin/sh', '-c', script];
  const announce = `printf '%.74s\\n' ${quote(title.replace(/\s+/g, ' '))}`;
  return `exec >&2; ${announce}; chroot "$1" env -i HOME=/root ${words.map(quote).join(' ')}`;
}

function runHook({ command, variables, folder }: Run): string {
  const script = `cd ${quote(folder)} || exit; ${command}`;
  return hookInRoot(`RUN ${command}`, { ...variables, PACKAGES: '' }, script);
}

/** A hook may run as another user, who cannot read the files, so mmdebstrap itself brings them in. */
function copyHooks(step: Copy, { single }: Sources, archive: string): string[] {
  const { sources, destination, owner = '0', mode } = step;
  const script = `set -e; cd ${STAGING}
    ${mode ? `find . -mindepth 1 ! -type l -exec chmod 0${mode} {} +` : ''}
    owner=${owner}
    case $owner in *:*) ;; *[!0-9]*) owner=$owner: ;; *) owner=$owner:$owner ;; esac
    [ $owner = 0:0 ] || chown -hR $owner .
    make_folder() { [ -d "$1" ] || { make_folder "$(dirname "$1")"; mkdir "$1"; chown $owner "$1"; }; }
    to=${quote(destination)} single=${quote(destination.endsWith('/') ? '' : (single ?? ''))}
    if [ -n "$single" ] && [ ! -d "$to" ]; then
      make_folder "$(dirname "$to")"; mv -fT "./$single" "$to"
    else
      make_folder "$to"
      find . -mindepth 1 -maxdepth 1 -print0 | tar -c --null -T - | tar -x -p --keep-directory-symlink -C "$to"
    fi
    cd /; rm -rf ${STAGING}`;
  return [
    `mkdir "$1"${STAGING}`,
    `tar-in ${quote(archive)} ${STAGING}`,
    hookInRoot(
      `COPY ${sources.join(' ')} ${destination}`,
      { PATH: DEFAULT_PATH },
      inOneLine(script),
    ),
  ];
}

function findSources({ folder, path }: Context, { line, sources }: Copy): Sources {
  try {
    return new BuildFolder(folder).find(sources);
  } catch (error) {
    throw badInput(`${path}, line ${line}: ${messageOf(error)}.`);
  }
}

function machineSources(): string[] {
  const parts = existsSync(SOURCES_FOLDER) ? readdirSync(SOURCES_FOLDER) : [];
  const files = parts.filter((name) => /\.(list|sources)$/.test(name));
  return ['/etc/apt/sources.list', ...files.map((name) => join(SOURCES_FOLDER, name))].filter(
    (path) => existsSync(path) && /^\s*[^#\s]/m.test(readFileSync(path, 'utf8')),
  );
}

/** mmdebstrap does not read the machine's settings for apt. */
function machineProxies(): string[] {
  const settings = execFileSync('apt-config', ['dump', 'Acquire'], { encoding: 'utf8' });
  return settings.split('\n').filter((line) => /^Acquire::https?::Proxy/i.test(line));
}

function readRecipes(contexts: readonly Context[]): Recipe[] {
  const recipes: Recipe[] = [];
  for (const { path, text, args } of contexts) {
    const inherited = recipes.at(-1)?.environment ?? { PATH: DEFAULT_PATH };
    const recipe = parseDockerfile(path, text, args, inherited);

    if (recipes.length === 0 && !/^(debian|ubuntu)(:|$)/.test(recipe.base)) {
      throw badInput(`${path} starts from "${recipe.base}". For that, build --with docker.`);
    }
    const unknown = Object.keys(args).find((name) => !recipe.declared.includes(name));
    if (unknown !== undefined) {
      throw badInput(
        `${path} has no ARG ${unknown}. It has ${recipe.declared.join(', ') || 'none'}.`,
      );
    }
    const bad = recipe.packages.find((name) => !PACKAGE_NAME.test(name));
    if (bad !== undefined) {
      throw badInput(`PACKAGES holds ${JSON.stringify(bad)}, which is not a package's name.`);
    }
    recipes.push(recipe);
  }
  return recipes;
}

interface Plan {
  /** mmdebstrap's arguments, all but those that come from the machine. */
  readonly options: string[];
  readonly environment: string[];
  /** The tars that the options name, which are yet to be written. */
  readonly archives: Map<string, Sources>;
}

export function planBuild(contexts: readonly Context[], scratch: string): Plan {
  const recipes = readRecipes(contexts);
  const packages = recipes.flatMap((recipe) => recipe.packages);
  const archives = new Map<string, Sources>();
  const hooks = recipes.flatMap(({ steps }, index) =>
    steps.flatMap((step) => {
      if ('command' in step) {
        return runHook(step);
      }
      const sources = findSources(contexts[index] as Context, step);
      const archive = join(scratch, `${archives.size}.tar`);
      archives.set(archive, sources);
      return copyHooks(step, sources, archive);
    }),
  );
  hooks.push(`${FORGET_MACHINE} && ${inOneLine(ADD_PUBLIC_SOURCES)}`);
  return {
    archives,
    options: [
      // For root too: its mounts then end with it, however it ends.
      '--mode=unshare',
      '--variant=essential',
      '--format=tar',
      ...packages.map((name) => `--include=${name}`),
      ...LEFT_OUT.map((pattern) => `--dpkgopt=path-exclude=${pattern}`),
      ...hooks.map((hook) => `--customize-hook=${hook}`),
    ],
    environment: assignments(recipes.at(-1)?.environment ?? {}),
  };
}

export function mmdebstrapRoot(contexts: readonly Context[], progress: Progress): Root {
  const scratch = join(tmpdir(), `callbox-build-${randomBytes(8).toString('hex')}`);
  const { options, environment, archives } = planBuild(contexts, scratch);
  const sources = machineSources();
  const release = sources.length > 0 ? readFileSync('/etc/os-release', 'utf8') : '';
  const suite = /^VERSION_CODENAME="?(\w+)/m.exec(release)?.[1];
  if (suite === undefined) {
    throw unavailable('This machine has no apt sources of a named release. Build --with docker.');
  }

  progress.say(`Making a root of ${suite} from this machine's apt sources.`);
  const proxies = machineProxies().map((setting) => `--aptopt=${setting}`);
  const args = [...options, ...proxies, suite, '-', ...sources];
  const say = (line: string): void => {
    // Each step announces itself, and more briefly.
    if (!/^I: running (--customize-hook|special hook)/.test(line)) {
      progress.say(line.replace(/^I: /, ''));
    }
  };
  async function* archive(): AsyncIterable<Buffer> {
    await mkdir(scratch, 0o700);
    try {
      for (const [path, files] of archives) {
        await writeFile(path, tarOf(files));
      }
      yield* outputOf('mmdebstrap', args, { say });
    } finally {
      await rm(scratch, { recursive: true, force: true });
    }
  }
  return { archive: archive(), environment };
}
