import { type Ending, mountIdOf, PATH_RULES, shownOnMount } from './path-causes.js';
import { actorOf, denial, kindOf, show } from './permissions.js';
import type { Scene } from './scene.js';
import { hasFlag, walk } from './walk.js';

/** `names` are the two files, already in quotes. */
export async function acrossMounts(
  scene: Scene,
  names: readonly [string, string],
  mountIds: readonly [bigint, bigint],
): Promise<string> {
  const [first, second] = await Promise.all(
    mountIds.map(async (id) => {
      const mount = await scene.mount(id);
      return mount
        ? `the mount ${JSON.stringify(mount.path)} (${mount.type})`
        : "one of the kernel's own mounts";
    }),
  );
  return `${scene.call} cannot cross mounts: ${names[0]} is on ${first} and ${names[1]} is on ${second}. Copy the bytes instead.`;
}

type Cause = string | false | undefined;

function wrongKinds(old: Ending, next: Ending): Cause {
  return (
    old.target &&
    next.target &&
    `${show(old.path)} is ${kindOf(old.target.status)} and ${show(next.path)} is ${kindOf(next.target.status)}. A directory can only replace, or be replaced by, another directory.`
  );
}

function movedIntoItself(from: Ending, to: Ending): Cause {
  return (
    to.path.startsWith(`${from.path}/`) &&
    `${show(to.path)} is inside ${show(from.path)}, and a directory cannot be moved into itself.`
  );
}

function keepsItsParent(from: Ending, to: Ending): Cause {
  const { actor, target } = from;
  const foldersAllow = !denial(actor, from.parent, 'w') && !denial(actor, to.parent, 'w');
  const denied = target?.status.type === 'DIRECTORY' && foldersAllow && denial(actor, target, 'w');
  return denied && `${denied} Moving a directory to another parent rewrites its "..".`;
}

function explainRename(old: Ending, next: Ending): Cause {
  const isSwap = hasFlag(old.scene, 'RENAME_EXCHANGE');

  switch (old.scene.errno) {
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

function explainLink({ scene, actor, target, path }: Ending): Cause {
  if (scene.errno !== 'EPERM' || !target) {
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
async function explainPair(old: Ending, next: Ending): Promise<Cause> {
  const { scene } = old;
  if (scene.errno === 'EXDEV') {
    const names = [shownOnMount(old), shownOnMount(next)] as const;
    return acrossMounts(scene, names, [mountIdOf(old), mountIdOf(next)]);
  }
  return scene.call.startsWith('rename') ? explainRename(old, next) : explainLink(old);
}

export async function explainPaths(scene: Scene): Promise<string | undefined> {
  const endings: Ending[] = [];

  for (const subject of scene.subjects.filter((each) => each.kind === 'path')) {
    const actor = actorOf(await scene.credentials(), subject.intent.realIds ?? false);
    const result = await walk(scene, subject, actor);
    if ('parent' in result) {
      endings.push({ ...result, scene, actor, intent: subject.intent });
    } else if (result.errno === scene.errno) {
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
  for (const ending of endings) {
    const text = await PATH_RULES[scene.errno]?.(ending);
    if (text) {
      return text + ending.note;
    }
  }
  return undefined;
}
