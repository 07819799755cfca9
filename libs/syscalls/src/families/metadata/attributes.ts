import { type CallDefinition, defineCall } from '../../core/definition.js';
import type { PathIntent } from '../../core/param.js';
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

/** `call` has the parameters after the file, which it takes in three ways. */
function threeForms(call: CallDefinition, intent: Omit<PathIntent, 'follow'>): CallDefinition[] {
  const { name: base, params } = call;
  return [
    { ...call, params: [path('path', 'The file.', { ...intent, follow: true }), ...params] },
    {
      ...call,
      name: `l${base}`,
      summary: `Like ${base}, but for a symbolic link itself, which can have no "user." attributes.`,
      params: [path('path', 'The file or link.', { ...intent, follow: false }), ...params],
    },
    {
      ...call,
      name: `f${base}`,
      summary: `Like ${base}, for an open file.`,
      params: [descriptor('fd', 'open', 'The file.'), ...params],
    },
  ];
}

const getxattr = defineCall({
  name: 'getxattr',
  summary: 'Gets the value of an extended attribute.',
  params: [name, size],
  result: 'DataResult',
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
  params: [name, inBuffer('value', 'Its value.'), flags(xattrFlags, 'A condition.')],
});

const listxattr = defineCall({
  name: 'listxattr',
  summary: "Lists the names of a file's extended attributes.",
  params: [size],
  result: 'ListxattrResult',
  outputs: { names: maybe(listOf(STRING), 'The names. `data` has their exact bytes.') },
  read({ view }) {
    const [address = 0n, capacity = 0n] = view.registers('size');
    return { names: received(address, capacity, view)?.toString().split('\0').slice(0, -1) };
  },
});

const removexattr = defineCall({
  name: 'removexattr',
  summary: 'Removes an extended attribute.',
  params: [name],
});

export const attributeCalls = [
  ...threeForms(getxattr, { access: 'r' }),
  ...threeForms(setxattr, { access: 'w' }),
  ...threeForms(listxattr, {}),
  ...threeForms(removexattr, { access: 'w' }),
];
