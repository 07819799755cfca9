// The names of POSIX queues and shared memory objects. The C library checks and rewrites them
// before the kernel sees them, and changes two of its errors; this does the same as glibc.
import {
  type Answer,
  failed,
  type Lowering,
  type Procedure,
  type Syscall,
} from '../../core/definition.js';
import type { Param, PathIntent } from '../../core/param.js';
import { type BytesValue, stringBytesOf } from '../../core/values.js';
import type { View } from '../../core/view.js';
import type { Pointer } from '../../core/words.js';
import { string } from '../../kinds/path-params.js';
import type { Arg } from '../../kinds/value-params.js';

type Named = Arg<'name', BytesValue>;

export const QUEUE_FOLDER = '/dev/mqueue';
export const SHARED_MEMORY_FOLDER = '/dev/shm';

/** How one kind of object is named. Its strings are latin1. */
export interface Namespace {
  /** Where its objects can be seen as files. */
  readonly folder: string;
  /** What the kernel needs before an object's file name. */
  readonly prefix: string;
  /** Matches the names that the library takes. The first group is the file name. */
  readonly pattern: RegExp;
}

export const QUEUES: Namespace = { folder: QUEUE_FOLDER, prefix: '', pattern: /^\/(.*)$/s };

export const SHARED_MEMORY: Namespace = {
  folder: SHARED_MEMORY_FOLDER,
  prefix: `${SHARED_MEMORY_FOLDER}/`,
  pattern: /^\/*([^/]+)$/,
};

function fileNameOf(name: Buffer | undefined, { pattern }: Namespace): string | undefined {
  return name?.toString('latin1').match(pattern)?.[1];
}

export function objectName(namespace: Namespace, intent: (view: View) => PathIntent): Param<Named> {
  return {
    ...string('name', 'A slash and then a name with none, such as "/jobs".'),
    subject([address = 0n], view) {
      const file = fileNameOf(view.before.string(address), namespace);
      if (file === undefined) {
        return undefined;
      }
      const path = Buffer.from(`${namespace.folder}/${file}`, 'latin1');
      return { kind: 'path', path, dirFd: undefined, intent: { ...intent(view), follow: false } };
    },
  };
}

export function removal(): PathIntent {
  return { follow: false, entry: 'remove' };
}

/** Makes `call` with the name as the kernel takes it, or fails with `errno` as the library would. */
export function withKernelName(
  { args, encoder }: Lowering<Named>,
  namespace: Namespace,
  errno: string,
  call: (name: Pointer) => Syscall,
): Syscall | Procedure {
  const file = fileNameOf(stringBytesOf(args.name), namespace);
  return file === undefined
    ? () => Promise.resolve(failed(errno))
    : call(encoder.copy(Buffer.from(namespace.prefix + file, 'latin1'), 1));
}

/** Both folders are sticky, so the kernel says EPERM where POSIX wants EACCES. */
export function denyAsPosixDoes(answer: Answer): Answer {
  return answer.errno === 'EPERM' ? failed('EACCES') : answer;
}
