// Describes a file, and a process's permissions on it, in words.
import type { FileType } from '#syscalls';
import { asText, type FileStatus } from '../helper/peeker.js';
import type { Credentials } from '../inspect/proc.js';
import { type Acl, entriesFor, parseAcl } from './acl.js';
import type { ExplanationContext } from './context.js';
import { listSome } from './holders.js';

/** A file that a path led to. */
export interface ResolvedFile {
  /** Absolute, with links resolved, and latin1. */
  readonly path: string;
  /** The path through which the helper can reach it. */
  readonly via: string;
  readonly status: FileStatus;
  readonly acl: Acl | undefined;
  /** Its owner is a user of the host who has no id in the sandbox. */
  readonly isHosts: boolean;
}

/** The ids that a permission check uses. */
export interface Actor {
  readonly uid: number;
  readonly gid: number;
  readonly groups: readonly number[];
  readonly usesRealIds: boolean;
}

const KINDS: Readonly<Record<FileType, string>> = {
  FILE: 'a regular file',
  DIRECTORY: 'a directory',
  SYMLINK: 'a symbolic link',
  FIFO: 'a pipe',
  SOCKET: 'a socket',
  CHAR_DEVICE: 'a character device',
  BLOCK_DEVICE: 'a block device',
  UNKNOWN: 'a kernel object with no file type',
};

const BITS: Readonly<Record<string, number>> = { r: 4, w: 2, x: 1 };
const LONGEST_SHOWN = 300;
const STICKY = 0o1000;
const OVERFLOW_UID = 65534n;
const OF_THE_HOST = "belongs to the host, so the privileges of the sandbox's root do not reach it.";

/** A guest can have the id that stands for the host's users, but its files are on its own mounts. */
async function belongsToHost(context: ExplanationContext, status: FileStatus): Promise<boolean> {
  if (status.uid !== OVERFLOW_UID || !(await context.hasUserNamespace())) {
    return false;
  }
  const mount = await context.mount(status.mountId);
  if (!mount) {
    return status.type !== 'FIFO' && status.type !== 'SOCKET';
  }
  return status.type.endsWith('_DEVICE')
    ? mount.type !== 'devpts'
    : mount.type === 'proc' || mount.options.includes('ro');
}

export async function readFile(
  context: ExplanationContext,
  via: string,
  follow: boolean,
): Promise<Omit<ResolvedFile, 'path'> | undefined> {
  const { peeker } = context;
  const [status, acl] = await Promise.all([peeker.status(via, follow), peeker.acl(via)]);
  return (
    status && {
      via,
      status,
      acl: acl && status.type !== 'SYMLINK' ? parseAcl(acl) : undefined,
      isHosts: await belongsToHost(context, status),
    }
  );
}

export function actorOf({ uid, gid, groups }: Credentials, usesRealIds: boolean): Actor {
  const which = usesRealIds ? 'real' : 'effective';
  return {
    uid: uid[which],
    gid: gid[which],
    groups,
    usesRealIds: usesRealIds && (uid.real !== uid.effective || gid.real !== gid.effective),
  };
}

export function kindOf({ type }: FileStatus): string {
  return KINDS[type];
}

/** A latin1 path in quotes. A long one keeps its end, which is the part that matters. */
export function show(path: string): string {
  return JSON.stringify(
    asText(path.length > LONGEST_SHOWN ? `...${path.slice(-LONGEST_SHOWN)}` : path),
  );
}

export function modeBits({ mode }: FileStatus): number {
  return parseInt(mode, 8);
}

export function isSticky(status: FileStatus): boolean {
  return (modeBits(status) & STICKY) !== 0;
}

/** Whether `gid` is the actor's group, or one of its others. */
export function isInGroup(actor: Actor, gid: bigint): boolean {
  return actor.gid === Number(gid) || actor.groups.includes(Number(gid));
}

/** Which three bits of a mode apply, and why. */
export function classOf(isOwner: boolean, isMember: boolean): { shift: number; role: string } {
  if (isOwner) {
    return { shift: 6, role: 'is its owner' };
  }
  if (isMember) {
    return { shift: 3, role: 'is in its group' };
  }
  return { shift: 0, role: 'is neither its owner nor in its group' };
}

/** The lowest three bits, as in "r-x". */
export function showRights(rights: number): string {
  return [...'rwx'].map((letter) => (rights & (BITS[letter] ?? 0) ? letter : '-')).join('');
}

/** For an operation that only a file's owner may do: why the actor may not, or false. */
export function notOwner(
  actor: Actor,
  { path, status, isHosts }: ResolvedFile,
  deed = 'do this',
): string | false {
  if (isHosts) {
    return `Only the owner of ${show(path)} may ${deed}. It ${OF_THE_HOST}`;
  }
  return (
    actor.uid !== 0 &&
    actor.uid !== Number(status.uid) &&
    `Only the owner of ${show(path)}, uid ${status.uid}, or root may ${deed}. The process is uid ${actor.uid}.`
  );
}

/** The sets of rights that the actor has, of which one must hold all that is wanted, and why. */
function rightsOf(
  actor: Actor,
  { path, status, acl, isHosts }: ResolvedFile,
): { sets: number[]; why: string } {
  const mode = modeBits(status);
  if (isHosts) {
    return {
      sets: [mode & 7],
      why: `The process gets ${showRights(mode)}, as others do. The file ${OF_THE_HOST}`,
    };
  }
  // The kernel's settings make no exception for root.
  if (actor.uid === 0 && !path.startsWith('/proc/sys/')) {
    const sets = [status.type === 'DIRECTORY' || mode & 0o111 ? 7 : 6];
    return { sets, why: 'Even root needs one execute bit to be set.' };
  }

  // With an ACL, the mode's group bits are its mask. If that is empty, the kernel ignores the ACL.
  const isOwner = actor.uid === Number(status.uid);
  const mask = (mode >> 3) & 7;
  const entries = acl && mask && !isOwner ? entriesFor(acl, actor, Number(status.gid)) : [];
  if (entries.length > 0) {
    const names = listSome(entries, ({ name, rights }) => `${name}:${showRights(rights)}`);
    const isMasked = entries.some(({ rights }) => rights & ~mask);
    const limit = isMasked ? `, limited by the mask ${showRights(mask)}` : '';
    const rule = entries.length > 1 ? ' One entry must give all that is asked for.' : '';
    return {
      sets: entries.map(({ rights }) => rights & mask),
      why: `Its access control list (ACL) applies ${names} to the process${limit}.${rule}`,
    };
  }

  const { shift, role } = classOf(isOwner, isInGroup(actor, status.gid));
  const rights = (mode >> shift) & 7;
  const unused = mask ? 'has no entry for the process' : 'has no effect, since its mask is ---';
  const note = acl && !isOwner ? ` Its access control list (ACL) ${unused}.` : '';
  return { sets: [rights], why: `The process ${role}, so it gets ${showRights(rights)}.${note}` };
}

/** Describes which of the `wanted` letters of "rwx" the actor lacks on the file, if any. */
export function denial(actor: Actor, file: ResolvedFile, wanted: string): string | undefined {
  const { path, status } = file;
  const { sets, why } = rightsOf(actor, file);
  const lacking = sets.map((set) => [...wanted].filter((letter) => !(set & (BITS[letter] ?? 0))));
  if (lacking.some(({ length }) => length === 0)) {
    return undefined;
  }

  const words: Record<string, string> = {
    r: 'read',
    w: 'write',
    x: status.type === 'DIRECTORY' ? 'search (execute)' : 'execute',
  };
  const missing = [...wanted].filter((letter) => lacking.flat().includes(letter));
  const who = `The process (${actor.usesRealIds ? 'real ' : ''}uid ${actor.uid}, gid ${actor.gid})`;
  return (
    `${who} lacks ${missing.map((letter) => words[letter]).join(' and ')} permission on ${show(path)}, ` +
    `${kindOf(status)} with mode ${status.mode}, owner ${status.uid} and group ${status.gid}. ${why}`
  );
}
