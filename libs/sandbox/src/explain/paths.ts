import { type Ending, mountIdOf, PATH_RULES } from './path-causes.js';
import { actorOf, denial, kindOf, show } from './permissions.js';
import type { Scene } from './scene.js';
import { walk } from './walk.js';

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
  return `${names[0]} is on ${first} and ${names[1]} is on ${second}. ${scene.call} cannot cross mounts: copy the bytes instead.`;
}

/** The causes that lie in how two paths relate, as for rename and link. */
async function explainPair(old: Ending, next: Ending): Promise<string | false | undefined> {
  const { scene, actor, target } = old;
  const isRename = scene.call.startsWith('rename');
  const kinds = (): string | undefined =>
    target &&
    next.target &&
    `${show(old.path)} is ${kindOf(target.status)} and ${show(next.path)} is ${kindOf(next.target.status)}. A directory can only replace, or be replaced by, another directory.`;
  const movesDirectory = target?.status.type === 'DIRECTORY';

  switch (scene.errno) {
    case 'EXDEV':
      return acrossMounts(
        scene,
        [show(old.path), show(next.path)],
        [mountIdOf(old), mountIdOf(next)],
      );
    case 'EISDIR':
      return kinds();
    case 'ENOTDIR':
      return movesDirectory
        ? kinds()
        : next.endsInSlash &&
            `The trailing slash after ${show(next.path)} asks for a directory, and ${show(old.path)} is not one.`;
    case 'EINVAL':
      return (
        next.path.startsWith(`${old.path}/`) &&
        `${show(next.path)} is inside ${show(old.path)}, and a directory cannot be moved into itself.`
      );
    case 'ENOTEMPTY':
      return `The directory ${show(next.path)} is not empty, so it cannot be replaced.`;
    case 'EPERM':
      if (isRename || !target) {
        return undefined;
      }
      return movesDirectory
        ? `${show(old.path)} is a directory, and a directory cannot have a second name.`
        : `${show(old.path)} belongs to uid ${target.status.uid}. To link to another user's file, a process must be able to read and write it.`;
    case 'EACCES': {
      const foldersAllow = !denial(actor, old.parent, 'w') && !denial(actor, next.parent, 'w');
      const denied = isRename && movesDirectory && foldersAllow && denial(actor, target, 'w');
      return denied && `${denied} Moving a directory to another parent rewrites its "..".`;
    }
    default:
      return undefined;
  }
}

export async function explainPaths(scene: Scene): Promise<string | undefined> {
  const endings: Ending[] = [];
  let isComplete = true;

  for (const subject of scene.subjects.filter((each) => each.kind === 'path')) {
    const actor = actorOf(await scene.credentials(), subject.intent.realIds ?? false);
    const result = await walk(scene, subject, actor);
    if ('parent' in result) {
      endings.push({ ...result, scene, actor, intent: subject.intent });
    } else if (result.errno === scene.errno) {
      return result.text;
    } else {
      isComplete = false;
    }
  }

  const [old, next] = endings;
  const paired = isComplete && old && next && (await explainPair(old, next));
  if (paired) {
    return paired;
  }
  for (const ending of endings) {
    const text = await PATH_RULES[scene.errno]?.(ending);
    if (text) {
      return text + ending.linkNote;
    }
  }
  return undefined;
}
