import { badInput, limitExceeded } from '#errors';
import { type BytesValue, checkBytes, stringBytesOf } from '#syscalls';
import { MAX_IGNORED_NAMES } from '../limits.js';

export const WORK = '/work';

/** The mounts that a sandbox can change. */
export const WRITABLE_ROOTS: readonly string[] = ['/dev/shm', '/tmp', WORK];

/** Among a sandbox's changes to its image, the root is a further mount, whose paths begin with this. */
export const ROOTFS = '/rootfs';

export const CHANGED_ROOTS: readonly string[] = [...WRITABLE_ROOTS, ROOTFS];

/** The mount that a path is on, if any. The path has no leading "/". */
export function mountOf(path: string, roots = WRITABLE_ROOTS): string | undefined {
  return roots.find((root) => `/${path}/`.startsWith(`${root}/`));
}

/**
 * A path for one of the service's own operations, as a latin1 string: absolute, with no repeated
 * or trailing slash and no "." components. ".." is left to the kernel, since links give it meaning.
 */
export function absolutePath(path: BytesValue): string {
  checkBytes(path);
  const given = stringBytesOf(path).toString('latin1');
  const names = (given.startsWith('/') ? given : `${WORK}/${given}`).split('/');
  return `/${names.filter((name) => name !== '' && name !== '.').join('/')}`;
}

/** The argument `ignore` of a snapshot or a watch, as latin1 strings. */
export function ignoredNames(ignore: readonly BytesValue[] | null | undefined): string[] {
  if (ignore && ignore.length > MAX_IGNORED_NAMES) {
    throw limitExceeded(`ignore may have ${MAX_IGNORED_NAMES} names, but has ${ignore.length}.`);
  }
  return (ignore ?? []).map((each, index) => {
    checkBytes(each);
    const name = stringBytesOf(each).toString('latin1');
    if (!/^[^/*]{1,255}$/.test(name)) {
      throw badInput(
        `ignore[${index}] must be one name of 1 to 255 bytes, such as "node_modules". It cannot be a path or a pattern.`,
      );
    }
    return name;
  });
}
