// The extended attributes of an imported entry. One that Linux would refuse must not reach a checkpoint.
import { attributeBytesOf, TRANSFERS } from '#sandbox';
import type { Attribute, Item } from '#tar';

const NAME_BYTES = 255;
const VALUE_BYTES = 64 << 10;
const ACCESS_ACL = 'system.posix_acl_access';
const DEFAULT_ACL = 'system.posix_acl_default';

/**
 * Version 2, then entries of a tag, permissions and an id, in this order: the owner, other users, the
 * group, other groups, a mask, and everybody else.
 */
const ACL = new RegExp(
  `^02000000${[
    ['01', ''],
    ['02', '*'],
    ['04', ''],
    ['08', '*'],
    ['10', '?'],
    ['20', ''],
  ]
    .map(([tag, count]) => `(${tag}000[0-7]00${count === '*' ? '.{4}0000' : '.{8}'})${count}`)
    .join('')}$`,
);

/** Other namespaces belong to the host that made the tar, or to another system. */
export function keptAttributes({ kind, attributes }: Item): Attribute[] | undefined {
  const isPlain = kind === 'FILE' || kind === 'DIRECTORY';
  return attributes?.filter(
    ([name]) =>
      (name.startsWith('user.') && isPlain) ||
      (name === ACCESS_ACL && (isPlain || kind === 'FIFO')) ||
      (name === DEFAULT_ACL && kind === 'DIRECTORY'),
  );
}

function isValidAcl(value: string): boolean {
  const [match, , user, , group, mask] =
    ACL.exec(Buffer.from(value, 'latin1').toString('hex')) ?? [];
  return match !== undefined && (mask !== undefined || (user ?? group) === undefined);
}

/** Completes "The entry ...". */
export function problemWithAttributes({ attributes = [] }: Item): string | undefined {
  if (attributeBytesOf(attributes) > TRANSFERS.attributeBytes) {
    return `has more than ${TRANSFERS.attributeBytes} bytes of extended attributes`;
  }
  const [name] =
    attributes.find(
      ([name, value]) =>
        name === 'user.' ||
        name.includes('\0') ||
        name.length > NAME_BYTES ||
        value.length > VALUE_BYTES ||
        (name.startsWith('system.') && !isValidAcl(value)),
    ) ?? [];
  return (
    name &&
    `has the extended attribute ${JSON.stringify(name.slice(0, 100))}, whose name or value a sandbox does not allow`
  );
}
