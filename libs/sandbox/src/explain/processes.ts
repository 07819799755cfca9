// Failures that come from who a process is, whom it aims at, and the signals that reach it.
import { signalsIn } from '#syscalls';
import { credentialsIn, type Ids, numbersIn, parseFields } from '../inspect/proc.js';
import type { Scene } from './scene.js';

type Rule = (scene: Scene) => Promise<string | undefined>;

const HELPER_PID = 1;

interface Standing {
  readonly status: ReadonlyMap<string, string>;
  readonly group: number | undefined;
  readonly session: number | undefined;
}

async function standingOf({ peeker }: Scene, pid: number): Promise<Standing | undefined> {
  const text = await peeker.file(`/proc/${pid}/status`);
  const status = parseFields(text ?? '');
  const last = (name: string): number | undefined => numbersIn(status.get(name)).at(-1);
  return text === undefined ? undefined : { status, group: last('NSpgid'), session: last('NSsid') };
}

function intOf({ view }: Scene, param: string): number {
  return Number(BigInt.asIntN(32, view.register(param)));
}

/** As kill takes it: a negative number is a group. */
function targetOf(scene: Scene): number {
  return scene.call === 'killpg' ? -intOf(scene, 'pgid') : intOf(scene, 'pid');
}

function showIds({ real, effective, saved }: Ids): string {
  return `real ${real}, effective ${effective} and saved ${saved}`;
}

async function noSuchProcess(scene: Scene): Promise<string | undefined> {
  const pid = targetOf(scene);
  if (pid === -1 && scene.call === 'kill') {
    return 'There is no other process to signal.';
  }
  if (pid < 0) {
    return /^kill/.test(scene.call)
      ? `No process is in group ${-pid}.`
      : `A pid is positive, and this is ${pid}.`;
  }
  if (!(await standingOf(scene, pid))) {
    return `There is no process ${pid}: it has ended and been waited for, or never existed.`;
  }
  return scene.call === 'setpgid'
    ? `Process ${pid} is neither the caller nor one of its children.`
    : undefined;
}

async function maySignal(scene: Scene): Promise<string | undefined> {
  const pid = targetOf(scene);
  if (pid === HELPER_PID) {
    return 'Process 1 runs the sandbox, and takes no signals from inside it.';
  }
  const { uid } = await scene.credentials();
  const rule = `The sender's real or effective user (${uid.real}, ${uid.effective}) must be the receiver's real or saved user, unless the sender is root.`;
  if (pid <= 0) {
    return `No process in the group may be signalled. ${rule}`;
  }
  const target = await standingOf(scene, pid);
  return (
    target &&
    `Process ${pid} has the user ids ${showIds(credentialsIn(target.status).uid)}. ${rule}`
  );
}

async function mayChangeIds(scene: Scene): Promise<string | undefined> {
  const { uid, gid } = await scene.credentials();
  if (uid.effective === 0) {
    return undefined;
  }
  const opening = `The effective user is ${uid.effective}, not root, so the process`;
  if (scene.call === 'setgroups') {
    return `${opening} may not change its supplementary groups.`;
  }

  const [noun, ids] = scene.call.endsWith('uid') ? ['user', uid] : ['group', gid];
  const narrower = /^set[ug]id$/.test(scene.call)
    ? ` ${scene.call} takes only the real or the saved one.`
    : /^setre[ug]id$/.test(scene.call)
      ? ' The real one may not be set to the saved one.'
      : '';
  return `${opening} may only choose among the ${noun} ids that it has: ${showIds(ids)}.${narrower}`;
}

async function mayJoinGroup(scene: Scene): Promise<string | undefined> {
  const pid = intOf(scene, 'pid') || scene.pid;
  const [caller, target] = await Promise.all([
    standingOf(scene, scene.pid),
    standingOf(scene, pid),
  ]);
  if (!caller || !target) {
    return undefined;
  }
  if (target.session === pid) {
    return `Process ${pid} leads a session, so it cannot change its group.`;
  }
  return target.session === caller.session
    ? `There is no group ${intOf(scene, 'pgid')} in the caller's session. A process may join a group there, or start the one named by its own pid.`
    : `Process ${pid} is in another session than the caller.`;
}

async function mayStartSession(scene: Scene): Promise<string> {
  const { pid } = scene;
  const leads = (await standingOf(scene, pid))?.group === pid;
  const fact = leads
    ? `Process ${pid} leads a process group`
    : `A process group still has the id ${pid}`;
  return `${fact}, so it cannot start a session. Fork, and call setsid in the child.`;
}

async function forkLimit(scene: Scene): Promise<string> {
  const [limit, { uid }] = await Promise.all([scene.limit('Max processes'), scene.credentials()]);
  const pids = (await scene.peeker.names('/proc'))?.filter((name) => /^\d+$/.test(name)) ?? [];
  const count = pids.filter((pid) => Number(pid) !== HELPER_PID).length;
  const zombies = 'A zombie counts until it is waited for.';

  // The sandbox's count is an upper bound on the user's.
  return Number(limit) <= count
    ? `The process's RLIMIT_NPROC allows user ${uid.real} ${limit} processes, and the sandbox has ${count}. ${zombies}`
    : `The sandbox has ${count} processes, and its limits.processes allows no more processes or threads. ${zombies}`;
}

async function interrupted(scene: Scene): Promise<string> {
  const caught = (await standingOf(scene, scene.pid))?.status.get('SigCgt') ?? '';
  const names = /^[\da-f]{1,16}$/.test(caught)
    ? signalsIn(BigInt(`0x${caught}`), scene.view.abi)
    : [];
  const handlers = names.length > 0 ? ` The process has handlers for ${names.join(', ')}.` : '';
  const neverRestarts =
    /^(pause|sig(suspend|waitinfo|timedwait)|(clock_)?nanosleep|p?select|p?poll|epoll_wait|msg(snd|rcv)|sem(timed)?op)$/;
  const advice = neverRestarts.test(scene.call)
    ? `${scene.call} is never restarted after a handler, even with SA_RESTART.`
    : 'A handler installed with SA_RESTART lets most calls go on instead.';
  return `A signal arrived while ${scene.call} was waiting.${handlers} ${advice}`;
}

function stating(text: string): Rule {
  return () => Promise.resolve(text);
}

const mayLowerNice = stating(
  'A nice value may only go up. Lowering it takes a privilege that no process in a sandbox has, not even root.',
);

const RULES: readonly (readonly [errno: string, calls: RegExp, rule: Rule])[] = [
  ['ESRCH', /^(kill|killpg|sigqueue|[gs]etpgid|getsid|sched_\w+)$/, noSuchProcess],
  ['EPERM', /^(kill|killpg|sigqueue)$/, maySignal],
  ['EPERM', /^set((e|re|res)?[ug]id|groups)$/, mayChangeIds],
  ['EPERM', /^setpgid$/, mayJoinGroup],
  ['EPERM', /^setsid$/, mayStartSession],
  ['EAGAIN', /^(fork|posix_spawn)$/, forkLimit],
  ['EPERM', /^nice$/, mayLowerNice],
  ['EACCES', /^setpriority$/, mayLowerNice],
  ['EINTR', /./, interrupted],
  [
    'EACCES',
    /^setpgid$/,
    stating('The child has already run a program, so its parent may no longer move it.'),
  ],
  [
    'EPERM',
    /^setrlimit$/,
    stating(
      'The new hard limit is above the present one, which getrlimit shows. Raising it takes a privilege that no process in a sandbox has, not even root.',
    ),
  ],
  [
    'EINVAL',
    /^setrlimit$/,
    stating('The soft limit is above the hard limit. -1 is the highest of all.'),
  ],
  ['EINVAL', /^sigaction$/, stating('SIGKILL and SIGSTOP cannot be caught, ignored or changed.')],
];

export async function explainProcesses(scene: Scene): Promise<string | undefined> {
  const found = RULES.find(([errno, calls]) => errno === scene.errno && calls.test(scene.call));
  return found?.[2](scene);
}
