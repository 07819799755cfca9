import { type PathEnd, mountIdOf, PATH_RULES, shownOnMount } from './path-causes.js';
import { actorOf, denial, kindOf, show } from './permissions.js';
import type { ExplanationContext } from './context.js';
import { hasFlag, walk } from './walk.js';

/** `names` are the two files, already in quotes. */
export async function acrossMounts(
  context: ExplanationContext,
  names: readonly [string, string],
  mountIds: readonly [bigint, bigint],
): Promise<string> {
  const [first, second] = await Promise.all(
    mountIds.map(async (id) => {
      const mount = await context.mount(id);
      return mount
        ? `the mount ${JSON.stringify(mount.path)} (${mount.type})`
        : "one of the kernel's own mounts";
    }),
  );
  return `${context.call} cannot cross mounts: ${names[0]} is on ${first} and ${names[1]} is on ${second}. Copy the bytes instead.`;
}

type Cause = string | false | undefined;

function wrongKinds(old: PathEnd, next: PathEnd): Cause {
  return (
    old.target &&
    next.target &&
    `${show(old.path)} is ${kindOf(old.target.status)} and ${show(next.path)} is ${kindOf(next.target.status)}. A directory can only replace, or be replaced by, another directory.`
  );
}

function movedIntoItself(from: PathEnd, to: PathEnd): Cause {
  return (
    to.path.startsWith(`${from.path}/`) &&
    `${show(to.path)} is inside ${show(from.path)}, and a directory cannot be moved into itself.`
  );
}

function keepsItsParent(from: PathEnd, to: PathEnd): Cause {
  const { actor, target } = from;
  const foldersAllow = !denial(actor, from.parent, 'w') && !denial(actor, to.parent, 'w');
  const denied = target?.status.type === 'DIRECTORY' && foldersAllow && denial(actor, target, 'w');
  return denied && `${denied} Moving a directory to another parent rewrites its "..".`;
}

function explainRename(old: PathEnd, next: PathEnd): Cause {
  const isSwap = hasFlag(old.context, 'RENAME_EXCHANGE');

  switch (old.context.errno) {
    case 'EISDIR':
      return wrongKinds(old, next);
    case 'ENOTDIR':
      if (isSwap) {
        return undefined;
      }
      return old.target?.status.type === 'DIRECTORY'
        ? wrongKinds(old, next)
        : next.endsInSlash &&
            `The trailing slash after ${show(next.path)} asks for a directory, and ${show(old.path)} is not one.`;
    case 'EINVAL':
      return movedIntoItself(old, next) || (isSwap && movedIntoItself(next, old));
    case 'ENOTEMPTY':
      return `The directory ${show(next.path)} is not empty, so it cannot be replaced.`;
    case 'EACCES':
      return keepsItsParent(old, next) || (isSwap && keepsItsParent(next, old));
    default:
      return undefined;
  }
}

function explainLink({ context, actor, target, path }: PathEnd): Cause {
  if (context.errno !== 'EPERM' || !target) {
    return undefined;
  }
  if (target.status.type === 'DIRECTORY') {
    return `${show(path)} is a directory, and a directory cannot have a second name.`;
  }
  return (
    actor.uid !== 0 &&
    actor.uid !== Number(target.status.uid) &&
    `${show(path)} belongs to uid ${target.status.uid}. Another user may link to it only if it is a regular file, without set-ID bits, that they can read and write.`
  );
}

/** The causes that lie in how two paths relate. */
async function explainPair(old: PathEnd, next: PathEnd): Promise<Cause> {
  const { context } = old;
  if (context.errno === 'EXDEV') {
    const names = [shownOnMount(old), shownOnMount(next)] as const;
    return acrossMounts(context, names, [mountIdOf(old), mountIdOf(next)]);
  }
  return context.call.startsWith('rename') ? explainRename(old, next) : explainLink(old);
}

export async function explainPaths(context: ExplanationContext): Promise<string | undefined> {
  const endings: PathEnd[] = [];

  for (const subject of context.subjects.filter((each) => each.kind === 'path')) {
    const actor = actorOf(await context.credentials(), subject.intent.realIds ?? false);
    const result = await walk(context, subject, actor);
    if ('parent' in result) {
      endings.push({ ...result, context, actor, intent: subject.intent });
    } else if (result.errno === context.errno) {
      return result.text;
    } else if (result.errno === undefined) {
      // The cause may lie in the part that could not be followed.
      return undefined;
    }
  }

  const [old, next] = endings;
  const paired = old && next && (await explainPair(old, next));
  if (paired) {
    return paired;
  }
  for (const end of endings) {
    const text = await PATH_RULES[context.errno]?.(end);
    if (text) {
      return text + end.note;
    }
  }
  return undefined;
}
