// What the native runtime needs of a machine, read from its settings and from a trial's report.
import { fine, type Finding, problem, warning } from './finding.js';

const OLDEST_KERNEL = [5, 12] as const;

/** Each setting, and the value at which it turns user namespaces off. Root is held to the first. */
const SWITCHES = [
  { name: 'user.max_user_namespaces', off: '0', on: '16384', bindsRoot: true },
  { name: 'kernel.unprivileged_userns_clone', off: '0', on: '1', bindsRoot: false },
  { name: 'kernel.apparmor_restrict_unprivileged_userns', off: '1', on: '0', bindsRoot: false },
];

/** Prints NAME=value lines. */
export const FACTS_SCRIPT = [
  'echo "system=$(uname -s)"; echo "release=$(uname -r)"; echo "processor=$(uname -m)"',
  'echo "uid=$(id -u)"; echo "user=$(id -un 2>/dev/null || id -u)"',
  '[ -e /proc/self/ns/user ] && echo userns=yes',
  '[ -e /sys/fs/cgroup/cgroup.controllers ] && echo cgroups=2 || echo cgroups=1',
  ...SWITCHES.map(
    ({ name }) => `echo "${name}=$(cat /proc/sys/${name.replace('.', '/')} 2>/dev/null)"`,
  ),
].join('\n');

export type Facts = Readonly<Record<string, string | undefined>>;

export function parseFacts(output: string): Facts {
  return Object.fromEntries(output.split('\n').map((line) => line.split('=', 2))) as Facts;
}

export function checkKernel({ system, release = '', processor }: Facts): Finding {
  const [major = 0, minor = 0] = release.split('.').map((part) => parseInt(part, 10));
  const [oldestMajor, oldestMinor] = OLDEST_KERNEL;
  const detail = `${system} ${release} on ${processor}.`;

  return system === 'Linux' && (major - oldestMajor || minor - oldestMinor) >= 0
    ? fine('kernel', detail)
    : problem('kernel', detail, `Use Linux ${OLDEST_KERNEL.join('.')} or later, or else docker.`);
}

export function checkUserNamespaces(facts: Facts): Finding {
  const check = 'user namespaces';
  if (facts.userns === undefined) {
    return problem(check, 'The kernel has none.', 'Use one with CONFIG_USER_NS, or else docker.');
  }

  const closed = SWITCHES.find(
    ({ name, off, bindsRoot }) => facts[name] === off && (bindsRoot || facts.uid !== '0'),
  );
  if (closed) {
    const fix = `As root, run "sysctl -w ${closed.name}=${closed.on}", and keep it in /etc/sysctl.d.`;
    return problem(check, `They are turned off by ${closed.name}=${closed.off}.`, fix);
  }
  return fine(check, `No setting keeps ${facts.user} from making them.`);
}

/** Sorts the sentences of a container's `unenforced`, each of which is "WHAT: FIX." */
export function checkEnforcement(unenforced: readonly string[], facts: Facts): Finding[] {
  const findings = unenforced.map((sentence) => {
    const [detail = '', fix = ''] = sentence.split(/: (.*)/);
    const isOfIds = /\bids\b/.test(sentence);
    const check = isOfIds ? 'id ranges' : /\blimited\b/.test(detail) ? 'cgroups' : 'limits';
    return fix ? warning(check, `${detail}.`, `To mend it, ${fix}`) : warning(check, detail);
  });

  const version = facts.cgroups === undefined ? '' : `, by cgroup v${facts.cgroups}`;
  const passes = [
    ...(facts.uid === undefined ? [] : [fine('id ranges', 'A sandbox has 65,536 ids of its own.')]),
    fine('cgroups', `Memory, processes and CPU are limited${version}.`),
  ];
  return [
    ...passes.filter((pass) => !findings.some(({ check }) => check === pass.check)),
    ...findings,
  ];
}
