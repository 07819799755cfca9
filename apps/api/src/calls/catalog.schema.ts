// The part of the schema that the catalog gives: a mutation, a batch step and a result for each call.
import { DEFAULT_MAX_ENTRIES, DEFAULT_WAIT_MS } from '#sandbox';
import {
  always,
  type CallDefinition,
  CALLS,
  ERRNO_NAMES,
  errnoMessage,
  type Fields,
  HANDLE,
  inputsOf,
  INT,
  maybe,
  outputsOf,
  STRING,
  type Type,
  reachableDefinitions,
} from '#syscalls';
import { describe, printDefinition, printFields } from './print-types.js';

export const SNAPSHOT_ARGUMENTS = `(path: Bytes = "/work", maxEntries: Int = ${DEFAULT_MAX_ENTRIES})`;

const RESULT_FIELDS = `
  "For awaitCall." id: ID!
  call: String!
  "The process that made the call." pid: Int!
  state: CallState!
  "What C would see: -1 with errno on failure. Null unless RETURNED." ret: Long
  errno: Errno
  "What strerror says of errno." message: String
  "Why the call failed, from the sandbox's state." explanation: String
  "How the process ended, for ENDED. Null if its parent reaped it before that could be read." endedWith: WaitStatus
  "One line in the style of strace." trace: String!
  "What the call did to /work, /tmp and /dev/shm." changes: [Change!]!
  "The tree right after the call." snapshot${SNAPSHOT_ARGUMENTS}: Snapshot!
`;

const STEP_ARGUMENTS = {
  process: maybe(HANDLE, "The process that makes the call. Left out: the sandbox's first."),
  as: maybe(STRING, 'A name for the result, to use as a Handle.'),
  waitMs: maybe(INT, 'How long to wait for a call that blocks, before answering BLOCKED.'),
};

const MUTATION_ARGUMENTS: Fields = {
  sandbox: maybe(
    { ref: 'ID' },
    'Left out: the one last named or created in this request, or else a throwaway.',
  ),
  ...STEP_ARGUMENTS,
  waitMs: { ...STEP_ARGUMENTS.waitMs, default: DEFAULT_WAIT_MS },
};

export function resultTypeOf({ result }: CallDefinition): string {
  return result ?? 'PlainResult';
}

/** close_range's is CloseRangeCall. */
export function stepTypeOf({ name }: CallDefinition): string {
  return `${name.replace(/(?:^_?|_)(.)/g, (_, letter: string) => letter.toUpperCase())}Call`;
}

function argumentsOf(call: CallDefinition, common: Fields): Fields {
  const own = inputsOf(call);
  const clash = Object.keys(own).find((name) => name in MUTATION_ARGUMENTS);
  if (clash) {
    throw new Error(`${call.name} has an argument "${clash}", which every call already takes`);
  }
  return { ...own, ...common };
}

/** Calls that name the same result type each add their fields to it. */
function resultTypes(calls: readonly CallDefinition[]): Map<string, Fields> {
  const types = new Map<string, Fields>();
  for (const call of calls) {
    const known = types.get(resultTypeOf(call)) ?? {};
    const own = outputsOf(call);
    for (const [name, { type }] of Object.entries(own)) {
      if (!call.result || (known[name]?.type.ref ?? type.ref) !== type.ref) {
        throw new Error(`${call.name} needs a result type of its own for "${name}"`);
      }
    }
    types.set(resultTypeOf(call), { ...own, ...known });
  }
  return types;
}

/** `alsoUsed` are catalog types that only the hand-written part of the schema refers to. */
export function catalogTypes(alsoUsed: readonly Type[]): string {
  const calls = [...CALLS.values()];
  const results = [...resultTypes(calls)];
  const fields = calls.flatMap((call) => [inputsOf(call), outputsOf(call)]);
  const used = [
    ...fields.flatMap((each) => Object.values(each)),
    ...alsoUsed.map((type) => always(type, '')),
  ];
  const errnos = Object.fromEntries(ERRNO_NAMES.map((name) => [name, errnoMessage(name)]));

  return [
    printDefinition({
      kind: 'enum',
      name: 'Errno',
      description: 'Why a call failed.',
      values: errnos,
    }),
    ...reachableDefinitions(used).map(printDefinition),

    `"The answer to a call. An errno is data, not a GraphQL error." interface CallResult {${RESULT_FIELDS}}`,
    ...results.map(
      ([name, own]) => `type ${name} implements CallResult {${RESULT_FIELDS}${printFields(own)}}`,
    ),

    ...calls.map(
      (call) => `input ${stepTypeOf(call)} {${printFields(argumentsOf(call, STEP_ARGUMENTS))}}`,
    ),
    `"One step of a batch: exactly one call, with its arguments." input Call @oneOf {`,
    ...calls.map((call) => `${call.name}: ${stepTypeOf(call)}`),
    '}',

    'extend type Mutation {',
    ...calls.map(
      (call) =>
        `${describe(call.summary)} ${call.name}(${printFields(argumentsOf(call, MUTATION_ARGUMENTS))}): ${resultTypeOf(call)}!`,
    ),
    '}',
  ].join('\n');
}
