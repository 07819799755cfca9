// The file actions and attributes of posix_spawn, each as something for the child to do.
import { badInput } from '#errors';
import {
  type Answer,
  type CallDefinition,
  inputsOf,
  type Kernel,
  succeeded,
} from '../../core/definition.js';
import { checkLength, type Encoder } from '../../core/encoder.js';
import type { Param } from '../../core/param.js';
import { withDefaults } from '../../core/prepared-call.js';
import { showAddress } from '../../core/text.js';
import {
  BOOLEAN,
  type Field,
  type Fields,
  HANDLE,
  inputType,
  INT,
  listOf,
  maybe,
} from '../../core/types.js';
import type { HandleValue } from '../../core/values.js';
import { signalSet } from '../../kinds/signal.js';
import { handle } from '../../kinds/scalars.js';
import { type Arg, value } from '../../kinds/value-params.js';
import { groupIds, type IdCalls, userIds } from '../credentials/ids.js';
import { fcntl } from '../files/fcntl.js';
import { close, closeRange, dup2, open } from '../files/open.js';
import { chdir, fchdir } from '../names/directories.js';
import { sigaction } from '../signals/action.js';
import { sigprocmask } from '../signals/masks.js';
import { setpgid, setsid } from './identity.js';
import { getrlimit } from './resources.js';
import {
  type SchedulingPolicy,
  schedulingPolicy,
  setParameters,
  setScheduler,
} from './scheduling.js';

export interface SpawnStep {
  /** How `failedStep` names it. */
  readonly name: string;
  run(child: Kernel): Promise<Answer>;
}

type Given = Readonly<Record<string, unknown>>;

/** An action's arguments, with the number that each descriptor's name stood for. */
type Numbered = Given & Readonly<Record<'fd' | 'oldFd' | 'newFd', number>>;

interface FileAction {
  readonly description: string;
  readonly params: readonly Param[];
  run(child: Kernel, args: Numbered): Promise<Answer>;
}

export function isSuccess({ state, errno }: Answer): boolean {
  return state === 'RETURNED' && errno === null;
}

function asCall(definition: CallDefinition, description: string): FileAction {
  return {
    description,
    params: definition.params,
    run: (child, args) => child.call(definition, args),
  };
}

async function openAs(child: Kernel, args: Numbered): Promise<Answer> {
  await child.call(close, args);
  const opened = await child.call<object>(open, args);
  const oldFd = Number(opened.ret);
  if (!isSuccess(opened) || oldFd === args.fd) {
    return opened;
  }
  const copied = await child.call(dup2, { oldFd, newFd: args.fd });
  return isSuccess(copied) ? child.call(close, { fd: oldFd }) : copied;
}

/** As in glibc, only a number that could never be a descriptor is an error. */
async function closeIfOpen(child: Kernel, { fd }: Numbered): Promise<Answer> {
  const answer = await child.call(close, { fd });
  if (answer.errno === null || fd < 0) {
    return answer;
  }
  const { fields } = await child.call(getrlimit, { resource: 'RLIMIT_NOFILE' });
  const { limit } = fields as { limit?: { soft: bigint } };
  return limit && fd >= limit.soft ? answer : succeeded(0n);
}

const FILE_ACTIONS: Readonly<Record<string, FileAction>> = {
  open: {
    description: 'Opens a file as a chosen descriptor.',
    params: [value('fd', handle, 'The descriptor that it becomes.'), ...open.params],
    run: openAs,
  },
  close: { ...asCall(close, 'Closes a descriptor, if it is open.'), run: closeIfOpen },
  dup2: {
    ...asCall(dup2, 'Copies a descriptor. Copying it to itself clears its close-on-exec flag.'),
    run: (child, args) =>
      args.oldFd === args.newFd
        ? child.call<object>(fcntl, { fd: args.oldFd, cmd: 'F_SETFD', flags: [] })
        : child.call(dup2, args),
  },
  chdir: asCall(chdir, 'Changes the working directory.'),
  fchdir: asCall(fchdir, 'Changes the working directory to an open one.'),
  closefrom: {
    description: 'Closes every descriptor from one number up.',
    params: [value('fd', handle, 'The lowest to close.')],
    run: (child, { fd }) => child.call(closeRange, { first: fd }),
  },
};

type ActionInput = Readonly<Record<string, Given | null>>;

function actionFields(): Fields {
  const entries = Object.entries(FILE_ACTIONS).map(([name, { description, params }]) => {
    const typeName = `Spawn${name.charAt(0).toUpperCase()}${name.slice(1)}Input`;
    return [
      name,
      maybe(inputType(typeName, description, inputsOf({ params })), description),
    ] as const;
  });
  return Object.fromEntries(entries);
}

/** Checks the action as its own call would, so that nothing is refused once the child exists. */
function fileStep(input: ActionInput, index: number, encoder: Encoder): SpawnStep {
  const [chosen, ...others] = Object.entries(input).filter(([, given]) => given !== null);
  const action = chosen && FILE_ACTIONS[chosen[0]];
  if (!action || others.length > 0) {
    throw badInput(
      `Item ${index} must have exactly one of ${Object.keys(FILE_ACTIONS).join(', ')}.`,
    );
  }

  const args: Record<string, unknown> = withDefaults(action.params, chosen[1] ?? {});
  for (const param of action.params) {
    const [word] = param.encode(args, encoder);
    if (param.inputs[param.name]?.type === HANDLE) {
      args[param.name] = handle.decode(encoder.valueOf(word), encoder.abi);
    }
  }
  return {
    name: `fileActions[${index}].${chosen[0]}`,
    run: (child) => action.run(child, args as Numbered),
  };
}

export function fileSteps(actions: readonly ActionInput[], encoder: Encoder): SpawnStep[] {
  return checkLength(actions).map((action, index) => fileStep(action, index, encoder));
}

export interface Attributes {
  readonly defaultSignals?: readonly string[] | null;
  readonly policy?: SchedulingPolicy | null;
  readonly priority?: number | null;
  readonly newSession?: boolean | null;
  readonly pgid?: HandleValue | null;
  readonly resetIds?: boolean | null;
  readonly mask?: readonly string[] | null;
}

async function resetId(child: Kernel, id: string, calls: IdCalls): Promise<Answer> {
  const real = await child.call(calls.getReal, {});
  return isSuccess(real) ? child.call(calls.setEffective, { [id]: Number(real.ret) }) : real;
}

/** In glibc's order. The mask alone is set after the file actions. */
export function attributeSteps(
  given: Attributes,
  encoder: Encoder,
): { early: SpawnStep[]; late: SpawnStep[] } {
  const { defaultSignals, newSession, resetIds, mask } = given;
  const policy = given.policy ?? undefined;
  const priority = given.priority ?? undefined;
  const group = given.pgid ?? undefined;
  const pgid =
    group === undefined ? undefined : Number(encoder.valueOf(handle.encode(group, encoder)));
  const when = (isWanted: unknown, name: keyof Attributes, run: SpawnStep['run']): SpawnStep[] =>
    isWanted ? [{ name: `attributes.${name}`, run }] : [];

  const early = [
    // SIGKILL and SIGSTOP have their default action already, and sigaction refuses them.
    ...[...new Set(defaultSignals)].flatMap((signal) =>
      when(!/^SIG(KILL|STOP)$/.test(signal), 'defaultSignals', (child) =>
        child.call(sigaction, { signal, handler: 'SIG_DFL' }),
      ),
    ),
    ...when(policy, 'policy', (child) => child.call<object>(setScheduler, { policy, priority })),
    ...when(!policy && priority !== undefined, 'priority', (child) =>
      child.call<object>(setParameters, { priority }),
    ),
    ...when(newSession, 'newSession', (child) => child.call(setsid, {})),
    ...when(pgid !== undefined, 'pgid', (child) => child.call<object>(setpgid, { pgid })),
    ...when(resetIds, 'resetIds', (child) => resetId(child, 'uid', userIds)),
    ...when(resetIds, 'resetIds', (child) => resetId(child, 'gid', groupIds)),
  ];
  const late = when(mask, 'mask', (child) =>
    child.call(sigprocmask, { how: 'SIG_SETMASK', signals: mask ?? [] }),
  );
  return { early, late };
}

/** In C these are pointers to opaque objects, so the trace shows only whether each was given. */
function opaque<const Name extends string, In>(
  name: Name,
  field: Field,
): Param<Arg<Name, In | undefined>> {
  return {
    name,
    inputs: { [name]: field },
    encode: (args, encoder) => [args[name] === undefined ? 0n : encoder.allocate(1)],
    show: ([address = 0n]) => showAddress(address),
  };
}

export const fileActions = opaque<'fileActions', readonly ActionInput[]>(
  'fileActions',
  maybe(
    listOf(
      inputType(
        'SpawnFileActionInput',
        'One thing for the child to do: give exactly one field.',
        actionFields(),
      ),
    ),
    'What the child does to its descriptors, in order, before it runs the program.',
  ),
);

export const attributes = opaque<'attributes', Attributes>(
  'attributes',
  maybe(
    inputType('SpawnAttributesInput', 'Each field that is given turns on its POSIX_SPAWN_ flag.', {
      defaultSignals: maybe(signalSet.input, 'SETSIGDEF: signals that go back to SIG_DFL.'),
      policy: maybe(schedulingPolicy.input, 'SETSCHEDULER: the scheduling policy.'),
      priority: maybe(INT, 'SETSCHEDPARAM: the real-time priority.'),
      newSession: maybe(BOOLEAN, 'SETSID: start a session.'),
      pgid: maybe(HANDLE, 'SETPGROUP: the group to join. 0 starts one.'),
      resetIds: maybe(BOOLEAN, 'RESETIDS: make the real user and group the effective ones.'),
      mask: maybe(signalSet.input, 'SETSIGMASK: the signals that are blocked.'),
    }),
    'How else the child differs from its parent.',
  ),
);
