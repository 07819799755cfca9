// Describes a file, and a process's permissions on it, in words.
import type { FileType } from '#syscalls';
import { asText, type FileStatus } from '../helper/peeker.js';
import type { Credentials } from '../inspect/proc.js';

/** A file that a path led to. */
export interface ResolvedFile {
  /** Absolute, with links resolved, and latin1. */
  readonly path: string;
  /** The path through which the helper can reach it. */
  readonly via: string;
  readonly status: FileStatus;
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

export function actorOf({ uid, gid, groups }: Credentials, usesRealIds: boolean): Actor {
  const which = usesRealIds ? 'real' : 'effective';
  return {
    uid: uid[which],
    gid: gid[which],
    groups,
    usesRealIds: usesRealIds && uid.real !== uid.effective,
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
export function notOwner(actor: Actor, { path, status }: ResolvedFile): string | false {
  return (
    actor.uid !== 0 &&
    actor.uid !== Number(status.uid) &&
    `Only the owner of ${show(path)}, uid ${status.uid}, or root may do this. The process is uid ${actor.uid}.`
  );
}

/** Describes which of the `wanted` letters of "rwx" the actor lacks on the file, if any. */
export function denial(
  actor: Actor,
  { path, status }: ResolvedFile,
  wanted: string,
): string | undefined {
  const isDirectory = status.type === 'DIRECTORY';
  const { shift, role } = classOf(actor.uid === Number(status.uid), isInGroup(actor, status.gid));
  const mode = modeBits(status);
  const rootRights = isDirectory || mode & 0o111 ? 7 : 6;
  const rights = actor.uid === 0 ? rootRights : (mode >> shift) & 7;

  const missing = [...wanted].filter((letter) => !(rights & (BITS[letter] ?? 0)));
  if (missing.length === 0) {
    return undefined;
  }

  const words: Record<string, string> = {
    r: 'read',
    w: 'write',
    x: isDirectory ? 'search (execute)' : 'execute',
  };
  const who = `The process (${actor.usesRealIds ? 'real ' : ''}uid ${actor.uid}, gid ${actor.gid})`;
  const why =
    actor.uid === 0
      ? 'Even root needs one execute bit to be set.'
      : `The process ${role}, so it gets ${showRights(rights)}.`;
  return (
    `${who} lacks ${missing.map((letter) => words[letter]).join(' and ')} permission on ${show(path)}, ` +
    `${kindOf(status)} with mode ${status.mode}, owner ${status.uid} and group ${status.gid}. ${why}`
  );
}
