// POSIX access control lists. The entries for the owner and for others, and the mask, are left out,
// since the file's mode repeats them.

const HEADER_BYTES = 4;
const ENTRY_BYTES = 8;
const Tag = { USER: 2, OWNING_GROUP: 4, GROUP: 8 } as const;

export type Acl = readonly { readonly tag: number; readonly rights: number; readonly id: number }[];

/** From the value of the attribute system.posix_acl_access. */
export function parseAcl(bytes: Buffer): Acl {
  const length = Math.floor((bytes.length - HEADER_BYTES) / ENTRY_BYTES);
  return Array.from({ length }, (_, index) => HEADER_BYTES + index * ENTRY_BYTES).map((at) => ({
    tag: bytes.readUInt16LE(at),
    rights: bytes.readUInt16LE(at + 2),
    id: bytes.readUInt32LE(at + 4),
  }));
}

/** For a user who is not the owner: their own entry, or else their groups'. Named as by getfacl. */
export function entriesFor(
  acl: Acl,
  { uid, gid, groups }: { uid: number; gid: number; groups: readonly number[] },
  owningGroup: number,
): { name: string; rights: number }[] {
  const own = acl.find(({ tag, id }) => tag === Tag.USER && id === uid);
  if (own) {
    return [{ name: `user:${uid}`, rights: own.rights }];
  }
  const gids = new Set([gid, ...groups]);
  return acl
    .filter(({ tag, id }) =>
      tag === Tag.GROUP ? gids.has(id) : tag === Tag.OWNING_GROUP && gids.has(owningGroup),
    )
    .map(({ tag, id, rights }) => ({ name: `group:${tag === Tag.GROUP ? id : ''}`, rights }));
}
