/**
 * Builds with neither Docker nor a container registry. mmdebstrap makes a root of the machine's own
 * distribution from the machine's apt sources, in place of the first FROM, and installs every
 * PACKAGES in it. The RUN steps then follow in a chroot, with PACKAGES empty.
 */
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { badInput } from '#errors';
import { unavailable } from '../errors.js';
import { quote } from '../shell.js';
import type { Context } from './contexts.js';
import { parseDockerfile, type Recipe, type Step, type Variables } from './dockerfile.js';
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

function assignments(variables: Variables): string[] {
  return Object.entries(variables).map(([name, value]) => `${name}=${value}`);
}

function hookFor({ command, variables }: Step): string {
  const words = [...assignments({ ...variables, PACKAGES: '' }), '/bin/sh', '-c', command];
  const announce = `printf 'RUN %.70s\\n' ${quote(command.replace(/\s+/g, ' '))}`;
  return `exec >&2; ${announce}; chroot "$1" env -i HOME=/root ${words.map(quote).join(' ')}`;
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

/** Its arguments, all but those that come from the machine. */
export function planBuild(contexts: readonly Context[]): {
  options: string[];
  environment: string[];
} {
  const recipes = readRecipes(contexts);
  const packages = recipes.flatMap((recipe) => recipe.packages);
  const hooks = [...recipes.flatMap(({ steps }) => steps.map(hookFor)), FORGET_MACHINE];
  return {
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
  const { options, environment } = planBuild(contexts);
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
    if (!line.startsWith('I: running --customize-hook')) {
      progress.say(line.replace(/^I: /, ''));
    }
  };
  return { archive: outputOf('mmdebstrap', args, { say }), environment };
}
