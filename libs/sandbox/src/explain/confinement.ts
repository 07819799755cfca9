// The steps of a lookup that openat2's `resolve` flags forbid.
import type { ResolveFlag } from '#syscalls';
import { type ResolvedFile, show } from './permissions.js';

interface Refusal {
  readonly errno: string;
  readonly text: string;
}

export class Confinement {
  constructor(
    private readonly flags: readonly ResolveFlag[],
    private readonly start: ResolvedFile,
  ) {}

  /** A magic link is one of a process in /proc, which leads straight to its file. */
  followLink({ path }: ResolvedFile, isMagic: boolean): Refusal | undefined {
    const fact = `${show(path)} is a ${isMagic ? 'magic link of /proc' : 'symbolic link'}`;
    return (
      this.refuse('ELOOP', fact, 'RESOLVE_NO_SYMLINKS') ??
      (isMagic
        ? (this.refuse('ELOOP', fact, 'RESOLVE_NO_MAGICLINKS') ??
          this.refuse('EXDEV', fact, 'RESOLVE_BENEATH') ??
          this.refuse('EXDEV', fact, 'RESOLVE_IN_ROOT'))
        : undefined)
    );
  }

  /** With no `link`, it is the path itself that is absolute. */
  goToRoot(root: ResolvedFile, link?: ResolvedFile): Refusal | undefined {
    const fact = link ? `${show(link.path)} points to an absolute path` : 'The path is absolute';
    return this.refuse('EXDEV', fact, 'RESOLVE_BENEATH') ?? (link && this.cross(link, root));
  }

  goUp(from: ResolvedFile): Refusal | undefined {
    return from.path === this.start.path
      ? this.refuse('EXDEV', `".." leads out of ${show(from.path)}`, 'RESOLVE_BENEATH')
      : undefined;
  }

  cross(from: ResolvedFile, to: ResolvedFile | undefined): Refusal | undefined {
    return to && to.status.mountId !== from.status.mountId
      ? this.refuse(
          'EXDEV',
          `${show(to.path)} is on another mount than ${show(from.path)}`,
          'RESOLVE_NO_XDEV',
        )
      : undefined;
  }

  private refuse(errno: string, fact: string, flag: ResolveFlag): Refusal | undefined {
    return this.flags.includes(flag)
      ? { errno, text: `${fact}, which ${flag} forbids.` }
      : undefined;
  }
}
