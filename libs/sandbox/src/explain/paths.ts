import { explainAttributes } from './attributes.js';
import type { Cause, ExplanationContext } from './context.js';
import { explainOpen } from './open.js';
import { type PathEnd, mountIdOf, PATH_RULES, shownOnMount } from './path-causes.js';
import { actorOf, show } from './permissions.js';
import { explainRename } from './rename.js';
import { walk } from './walk.js';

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
  if (context.errno === 'EXDEV' && mountIdOf(old) !== mountIdOf(next)) {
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
    const text =
      (end.target && explainAttributes(context, end.actor, end.target)) ||
      (await explainOpen(end)) ||
      (await PATH_RULES[context.errno]?.(end));
    if (text) {
      return text + end.note;
    }
  }
  return undefined;
}
