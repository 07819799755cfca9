// Replacing a process with a program.
import { layout } from '../../abi/requirements.js';
import { C_STRING, fixedBytes, LIST_ITEMS } from '../../core/capture.js';
import { type Answer, defineCall, failed } from '../../core/definition.js';
import { checkLength, type Encoder } from '../../core/encoder.js';
import type { Param, PathIntent } from '../../core/param.js';
import { showAddress, showList } from '../../core/text.js';
import { always, BYTES, listOf, maybe } from '../../core/types.js';
import { asBytesValue, type BytesValue, stringBytesOf } from '../../core/values.js';
import type { View } from '../../core/view.js';
import type { Pointer } from '../../core/words.js';
import { atFlags, followsLinks } from '../../kinds/file-flags.js';
import { encodeString, path, pathAt, showString } from '../../kinds/path-params.js';
import { type Arg, descriptor, flags } from '../../kinds/value-params.js';

const POINTER = layout('uintptr_t', 'stdint.h');
/** A trace counts this many variables of an environment. */
const COUNTED_VARIABLES = 256;
const SHELL = '/bin/sh';

export const DEFAULT_PATH = '/usr/local/bin:/usr/bin:/bin';

/** A controlled process has no environment of its own, so this stands for C's `environ`. */
export const DEFAULT_ENVIRONMENT: readonly string[] = [
  `PATH=${DEFAULT_PATH}`,
  'HOME=/work',
  'LANG=C.UTF-8',
];

function environmentOf({ target }: Encoder): readonly string[] {
  return target.environment ?? DEFAULT_ENVIRONMENT;
}

/** An array of pointers to strings, ended by NULL. */
function encodeStrings(strings: readonly BytesValue[], encoder: Encoder): Pointer {
  const size = encoder.abi.sizeOf(POINTER);
  const vector = encoder.allocate(size * (checkLength(strings).length + 1));
  strings.forEach((each, index) =>
    encoder.store(vector.plus(size * index), size, encodeString(each, encoder)),
  );
  return vector;
}

function pointersAt(address: bigint, { abi, before }: View): bigint[] {
  const size = abi.sizeOf(POINTER);
  const pointers: bigint[] = [];
  let rest = before.from(address) ?? Buffer.alloc(0);
  while (rest.length >= size && abi.read(rest, POINTER) !== 0n) {
    pointers.push(abi.read(rest, POINTER));
    rest = rest.subarray(size);
  }
  return pointers;
}

export const argumentList: Param<Arg<'argv', readonly BytesValue[]>> = {
  name: 'argv',
  inputs: {
    argv: always(listOf(BYTES), "The arguments. By custom the first is the program's name."),
  },
  encode: ({ argv }, encoder) => [encodeStrings(argv, encoder)],
  captures(abi) {
    const stride = abi.sizeOf(POINTER);
    return [
      fixedBytes('entry', stride * LIST_ITEMS),
      { ...C_STRING, from: { parent: 0, offset: 0, stride } },
    ];
  },
  show: ([address = 0n], view) =>
    view.before.from(address)
      ? showList(pointersAt(address, view), (each) => showString(each, view))
      : showAddress(address),
};

export const environment: Param<Arg<'env', readonly BytesValue[] | undefined>> = {
  name: 'env',
  inputs: {
    env: maybe(
      listOf(BYTES),
      `The whole environment, as NAME=value. Left out: ${DEFAULT_ENVIRONMENT.join(' ')}, and the sandbox's env.`,
    ),
  },
  encode: ({ env }, encoder) => [encodeStrings(env ?? environmentOf(encoder), encoder)],
  captures: (abi) => [fixedBytes('entry', abi.sizeOf(POINTER) * COUNTED_VARIABLES)],
  show([address = 0n], view) {
    const { length } = pointersAt(address, view);
    const more = view.isTraced && length >= COUNTED_VARIABLES ? ' or more' : '';
    return `${showAddress(address)} /* ${length}${more} var${length === 1 ? '' : 's'} */`;
  },
};

const RUNS: PathIntent = { follow: true, access: 'x' };

export const programPath = path('path', 'The program, or a #! script.', RUNS);
const EXECS = { effect: 'execs', mapsFiles: true } as const;

export const execve = defineCall({
  name: 'execve',
  summary: 'Runs a program in this process, which answers REPLACED and takes no more calls.',
  params: [programPath, argumentList, environment],
  ...EXECS,
});

const execveat = defineCall({
  name: 'execveat',
  summary: 'Like execve, with a relative path starting from a directory descriptor.',
  params: [
    ...pathAt('The program, or a #! script.', (view) => ({ ...RUNS, follow: followsLinks(view) })),
    argumentList,
    environment,
    flags(atFlags, 'AT_EMPTY_PATH and AT_SYMLINK_NOFOLLOW.'),
  ],
  ...EXECS,
});

const execv = defineCall({
  name: 'execv',
  summary: 'Like execve, with the default environment.',
  params: [programPath, argumentList],
  lower: ({ encoder }) => [
    'execve',
    'path',
    'argv',
    encodeStrings(environmentOf(encoder), encoder),
  ],
  ...EXECS,
});

const MAX_SEARCHED_FOLDERS = 256;

/** After these, the search goes on to the next folder. */
const NOT_HERE = ['EACCES', 'ENOENT', 'ENOTDIR', 'ESTALE', 'ENODEV', 'ETIMEDOUT'];

function isSearchedFor(file: Buffer): boolean {
  return file.length > 0 && !file.includes('/');
}

/** The paths that a search of PATH tries for a name, in order. */
function candidatesFor(file: Buffer, folders: string): Buffer[] {
  if (!isSearchedFor(file)) {
    return [file];
  }
  return folders
    .split(':', MAX_SEARCHED_FOLDERS)
    .map((folder) => Buffer.concat([Buffer.from(`${folder || '.'}/`), file]));
}

/** Tries each candidate, as glibc does. A file that may not be run is reported if none may. */
async function searchPath(
  file: Buffer,
  folders: string,
  attempt: (path: BytesValue) => Promise<Answer>,
): Promise<Answer> {
  let failure = failed('ENOENT');
  for (const candidate of candidatesFor(file, folders)) {
    const answer = await attempt(asBytesValue(candidate));
    if (!NOT_HERE.includes(answer.errno ?? '')) {
      return answer;
    }
    failure = failure.errno === 'EACCES' ? failure : answer;
  }
  return failure;
}

const programFile = path(
  'file',
  `The program. A name with no slash is looked for in the PATH of the sandbox's env, or else in ${DEFAULT_PATH}.`,
  RUNS,
);

const programName: typeof programFile = {
  ...programFile,
  subject(registers, view) {
    const file = view.before.string(registers[0] ?? 0n);
    return file && isSearchedFor(file) ? undefined : programFile.subject?.(registers, view);
  },
};

const execvp = defineCall({
  name: 'execvp',
  summary: `Like execv, but searches PATH, and gives a script with no #! line to ${SHELL}.`,
  params: [programName, argumentList],
  lower({ args: { file, argv }, encoder }) {
    const variable = environmentOf(encoder).find((each) => each.startsWith('PATH='));
    const folders = variable?.slice('PATH='.length) ?? DEFAULT_PATH;
    const name = stringBytesOf(file);
    return (kernel) =>
      searchPath(name, folders, async (candidate) => {
        const answer = await kernel.call(execve, { path: candidate, argv });
        return answer.errno === 'ENOEXEC'
          ? kernel.call(execve, { path: SHELL, argv: [SHELL, candidate, ...argv.slice(1)] })
          : answer;
      });
  },
  ...EXECS,
});

const fexecve = defineCall({
  name: 'fexecve',
  summary: 'Like execve, for a program that is already open.',
  params: [descriptor('fd', 'any', 'The program.'), argumentList, environment],
  lower({ encoder }) {
    const noPath = encodeString('', encoder);
    return ['execveat', 'fd', noPath, 'argv', 'env', atFlags.constants.AT_EMPTY_PATH];
  },
  ...EXECS,
});

export const execCalls = [execve, execv, execvp, execveat, fexecve];
