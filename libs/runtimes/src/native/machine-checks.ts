// What the native runtime needs of a machine, read from its settings. They are looked at only to say
// why a trial container failed, since no setting proves that one will start.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { fine, type Finding, problem } from '../hosts/finding.js';
import { appArmorCommand } from './apparmor.js';
import type { FailureCode } from './codes.js';

const OLDEST_KERNEL = [5, 12] as const;
const FACTS_TIMEOUT_MS = 30_000;
/** Linux's, since this server may run on another system than the host. */
const [EPERM, EACCES, ENOSYS] = [1, 13, 38];

/** Each setting, and the value at which it turns user namespaces off. Root is held to the first. */
const SWITCHES = [
  { name: 'user.max_user_namespaces', off: '0', on: '16384', bindsRoot: true },
  { name: 'kernel.unprivileged_userns_clone', off: '0', on: '1', bindsRoot: false },
];

const USE_A_SERVER =
  'Run a callbox server outside it, and give its address to "run", "shell" or "grade" with --server.';

const UBUNTU_RESTRICTION = 'kernel.apparmor_restrict_unprivileged_userns';

/** Prints NAME=value lines. */
export const FACTS_SCRIPT = [
  'echo "system=$(uname -s)"; echo "release=$(uname -r)"; echo "processor=$(uname -m)"',
  'echo "uid=$(id -u)"; echo "user=$(id -un 2>/dev/null || id -u)"',
  '[ -e /proc/self/ns/user ] && echo userns=yes',
  '[ -e /sys/fs/cgroup/cgroup.controllers ] && echo cgroups=2 || echo cgroups=1',
  '[ -e /.dockerenv ] || [ -e /run/.containerenv ] || [ -n "$KUBERNETES_SERVICE_HOST" ] && echo container=yes',
  'grep -q "^Seccomp:.*2" /proc/self/status && echo seccomp=yes',
  'echo "apparmor=$(cat /sys/module/apparmor/parameters/enabled 2>/dev/null)"',
  ...[...SWITCHES.map(({ name }) => name), UBUNTU_RESTRICTION].map(
    (name) => `echo "${name}=$(cat /proc/sys/${name.replace('.', '/')} 2>/dev/null)"`,
  ),
].join('\n');

export type Facts = Readonly<Record<string, string | undefined>>;

/** Why a trial container did not start. */
export interface Failure {
  /** Undefined if the launcher gave none. */
  readonly code: FailureCode | undefined;
  readonly launcherPath: string;
}

export function parseFacts(output: string): Facts {
  return Object.fromEntries(output.split('\n').map((line) => line.split('=', 2))) as Facts;
}

export async function readLocalFacts(): Promise<Facts> {
  if (process.platform !== 'linux') {
    return {};
  }
  const options = { timeout: FACTS_TIMEOUT_MS };
  return parseFacts((await promisify(execFile)('/bin/sh', ['-c', FACTS_SCRIPT], options)).stdout);
}

export function checkKernel({ system, release = '', processor }: Facts): Finding {
  const [major = 0, minor = 0] = release.split('.').map((part) => parseInt(part, 10));
  const [oldestMajor, oldestMinor] = OLDEST_KERNEL;
  const detail = `${system} ${release} on ${processor}.`;

  return system === 'Linux' && (major - oldestMajor || minor - oldestMinor) >= 0
    ? fine('kernel', detail)
    : problem('kernel', detail, `Use Linux ${OLDEST_KERNEL.join('.')} or later, or else docker.`);
}

/** With no `failure`, a container has started. */
export function checkUserNamespaces(facts: Facts, failure?: Failure): Finding {
  const check = 'user namespaces';
  const allowed = fine(check, `No setting keeps ${facts.user} from making them.`);
  if (failure === undefined) {
    return allowed;
  }
  if (facts.userns === undefined) {
    return problem(
      check,
      'The kernel has no user namespaces.',
      'Use one with CONFIG_USER_NS, or else docker.',
    );
  }

  const { code: { errno = 0, step = '' } = {}, launcherPath } = failure;
  const isRefused = [EPERM, EACCES, ENOSYS].includes(errno) || step === 'spare-ids';
  if (isRefused && facts.container) {
    return problem(
      check,
      'This is inside a container, which may not make containers of its own.',
      USE_A_SERVER,
    );
  }

  const isRoot = facts.uid === '0';
  const closed = SWITCHES.find(
    ({ name, off, bindsRoot }) => facts[name] === off && (bindsRoot || !isRoot),
  );
  if (closed) {
    const fix = `As root, run "sysctl -w ${closed.name}=${closed.on}", and keep it in /etc/sysctl.d.`;
    return problem(check, `User namespaces are turned off by ${closed.name}=${closed.off}.`, fix);
  }

  // Ubuntu lets the namespace be made, and then denies every capability in it.
  const isRestricted = facts[UBUNTU_RESTRICTION] === '1' && !isRoot && isRefused;
  if (isRestricted || (facts.apparmor === 'Y' && step === 'user-namespace' && errno === EACCES)) {
    const fix = `To allow them to callbox's launcher alone, run this on the host:\n${appArmorCommand(launcherPath)}`;
    return problem(check, 'AppArmor restricts user namespaces.', fix);
  }

  if (facts.seccomp && step.endsWith('namespace') && (errno === ENOSYS || errno === EPERM)) {
    return problem(
      check,
      'A seccomp filter forbids user namespaces, as inside a container or a unit with RestrictNamespaces.',
      USE_A_SERVER,
    );
  }
  return allowed;
}
