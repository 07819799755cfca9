import { defineCall } from '../../core/definition.js';
import type { Shown } from '../../core/param.js';
import { listOf, maybe, STRING } from '../../core/types.js';
import { inBuffer, outBuffer, received } from '../../kinds/buffer-params.js';
import { flagSet } from '../../kinds/enums.js';
import { path, string } from '../../kinds/path-params.js';
import { descriptor, flags } from '../../kinds/value-params.js';

const LARGEST_VALUE = 65536;

const name = string('name', 'With its namespace, as in "user.colour".');
const size = outBuffer(
  'size',
  'The most bytes to get. 0 only asks how many there are.',
  LARGEST_VALUE,
);
const changedFile = path('path', 'The file.', { follow: true, access: 'w' });

/** Each has a form that does not follow a link, and one that takes a descriptor. */
function otherWays(call: string): (params: readonly Shown[]) => Record<string, readonly Shown[]> {
  return (params) => ({
    [`l${call}`]: params,
    [`f${call}`]: [descriptor('fd', 'open', 'The file.'), ...params.slice(1)],
  });
}

const getxattr = defineCall({
  name: 'getxattr',
  summary: 'Gets the value of an extended attribute.',
  params: [path('path', 'The file.', { follow: true, access: 'r' }), name, size],
  result: 'DataResult',
  kernelForms: otherWays('getxattr'),
});

const xattrFlags = flagSet({
  name: 'XattrFlag',
  description: 'Conditions for setxattr.',
  header: 'sys/xattr.h',
  values: { XATTR_CREATE: 'It must not exist yet.', XATTR_REPLACE: 'It must exist.' },
});

const setxattr = defineCall({
  name: 'setxattr',
  summary: 'Sets an extended attribute. tmpfs takes "user." ones from Linux 6.6 on.',
  params: [changedFile, name, inBuffer('value', 'Its value.'), flags(xattrFlags, 'A condition.')],
  kernelForms: otherWays('setxattr'),
});

const listxattr = defineCall({
  name: 'listxattr',
  summary: "Lists the names of a file's extended attributes.",
  params: [path('path', 'The file.', { follow: true }), size],
  result: 'ListxattrResult',
  outputs: { names: maybe(listOf(STRING), 'The names. `data` has their exact bytes.') },
  read({ view }) {
    const [address = 0n, capacity = 0n] = view.registers('size');
    return { names: received(address, capacity, view)?.toString().split('\0').slice(0, -1) };
  },
  kernelForms: otherWays('listxattr'),
});

const removexattr = defineCall({
  name: 'removexattr',
  summary: 'Removes an extended attribute.',
  params: [changedFile, name],
  kernelForms: otherWays('removexattr'),
});

export const attributeCalls = [getxattr, setxattr, listxattr, removexattr];
