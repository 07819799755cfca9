// What entries add to a checkpoint's summary, and count against its limits.
import { attributeBytesOf, INODE_BYTES, CHANGED_ROOTS } from '#sandbox';
import type { Item } from '#tar';

const MEMORY_PAGE_BYTES = 4096;
/** The kernel gives a longer target a page. */
const INLINE_TARGET_BYTES = 127;
const ATTRIBUTE_OVERHEAD_BYTES = 40;

export class Totals {
  /** As a checkpoint's `files`: paths, without the mounts' own. */
  files = 0;
  /** Items, without the first of each mount. */
  entries = 0;
  /** Of paths, links' targets and attributes. */
  textBytes = 0;
  /** Of content, without holes. */
  bytes = 0;
  /** The same, in whole pages. */
  pageBytes = 0;
  /** What long links take on a mount. */
  linkBytes = 0;
  inodes = 0;

  /** A repeat is a further item for a path that has had one, and takes its place. */
  addItem({ kind, path, target, attributes }: Item, isRepeat = false): void {
    const isMount = CHANGED_ROOTS.includes(`/${path}`);
    const attributeBytes = attributeBytesOf(attributes);
    const overhead = (attributes?.length ?? 0) * ATTRIBUTE_OVERHEAD_BYTES;
    this.files += Number(!isRepeat && !isMount);
    this.entries += Number(isRepeat || !isMount);
    this.textBytes += path.length + target.length + attributeBytes;
    this.linkBytes +=
      kind === 'SYMLINK' && target.length > INLINE_TARGET_BYTES ? MEMORY_PAGE_BYTES : 0;
    this.inodes += Number(!isRepeat) + (attributeBytes + overhead) / INODE_BYTES;
  }

  addChunk(length: number): void {
    this.bytes += length;
    this.pageBytes += Math.ceil(length / MEMORY_PAGE_BYTES) * MEMORY_PAGE_BYTES;
  }

  add(other: Totals): void {
    this.files += other.files;
    this.entries += other.entries;
    this.textBytes += other.textBytes;
    this.bytes += other.bytes;
    this.pageBytes += other.pageBytes;
    this.linkBytes += other.linkBytes;
    this.inodes += other.inodes;
  }
}
