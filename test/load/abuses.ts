// Ways in which a client, within every other limit, can make a server hold memory or stand still.
import { setTimeout as sleep } from 'node:timers/promises';
import { getIntrospectionQuery } from 'graphql';
import { bodyOf, type LoadClient } from './client.js';

/** For which a reader stalls before it leaves. */
const STALL_MS = 4000;

/** A token's client, and its sandbox, which has many files in /work/many. */
type Abuse = (client: LoadClient, sandbox: string) => Promise<unknown>;

function times(count: number, make: (index: number) => string, separator = ' '): string {
  return Array.from({ length: count }, (_, index) => make(index)).join(separator);
}

/** The body is made once, so that the clients are not slower than the server. */
function sending(make: () => Buffer): Abuse {
  let body: Buffer | undefined;
  return (client) => client.send((body ??= make()));
}

function withUnused(json: string): Buffer {
  return Buffer.from(`{"query":"{__typename}","variables":{"unused":${json}}}`);
}

const ZEROS = 'command: { shell: "head -c 16000000 /dev/zero" }';
const COPIES = times(8, (n) => `t${n}: text b${n}: base64`);
const SNAPSHOT = 'snapshot { entries { path type mode size uid gid } }';
let distinct = 0;

export const ABUSES: Readonly<Record<string, Abuse>> = {
  async 'queries padded with comments'(client) {
    for (let count = 0; count < 20; count++) {
      await client.send(bodyOf(`{ __typename } #${distinct++}${'\n#'.repeat(8000)}`));
    }
    await client.send(bodyOf(`{ __typename } #${distinct++}${'\n#'.repeat(190_000)}`));
  },
  'one variable in every write': sending(() =>
    bodyOf(
      `mutation ($data: Bytes!) { batch(calls: [${'{ write: { fd: 99, data: $data } }'.repeat(10_000)}]) { roundTrips } }`,
      { data: 'x'.repeat(4_000_000) },
    ),
  ),
  'a literal batch': sending(() =>
    bodyOf(
      `mutation { batch(calls: [${'{ stat: { path: "/work" } }'.repeat(10_000)}]) { results { ret trace } } }`,
    ),
  ),
  'a bad last call': sending(() =>
    bodyOf('mutation ($calls: [Call!]!) { batch(calls: $calls) { roundTrips } }', {
      calls: [...Array<object>(9999).fill({ getpid: {} }), { nothing: {} }],
    }),
  ),
  '15 MB of unused objects': sending(() => withUnused(`[${'{},'.repeat(5_000_000)}{}]`)),
  '15 MB of unused text': sending(() => withUnused(`"${'é'.repeat(7_500_000)}"`)),
  'as many unused keys as may be': sending(() =>
    withUnused(`{${times(124_000, (n) => `"k${n}":1`, ',')}}`),
  ),
  'a huge name for an enum': sending(() =>
    bodyOf('mutation ($mode: [AccessMode!]!) { access(path: "a", mode: $mode) { ret } }', {
      mode: 'x'.repeat(8_000_000),
    }),
  ),
  'a thousand calls under aliases': sending(() =>
    bodyOf(`mutation { ${times(1000, (n) => `a${n}: getpid { ret trace }`)} }`),
  ),
  introspection: sending(() => bodyOf(getIntrospectionQuery())),
  'NULs as text': sending(() => bodyOf(`mutation { runCommand(${ZEROS}) { stdout { text } } }`)),
  'a snapshot under aliases': sending(() =>
    bodyOf(`mutation { inspect { ${times(60, (n) => `a${n}: ${SNAPSHOT}`)} } }`),
  ),
  'a long trace': sending(() =>
    bodyOf(
      'mutation { runCommand(command: { shell: "dd if=/dev/zero of=/dev/null bs=1 count=10000", trace: true }) { calls { trace } } }',
    ),
  ),
  async 'a response that is never read'(client) {
    const response = await client.begin(
      bodyOf(`mutation { runCommand(${ZEROS}) { stdout { ${COPIES} } } }`),
    );
    await sleep(STALL_MS, undefined, { signal: client.signal }).finally(() => response.destroy());
  },
  async 'finished commands'(client) {
    for (let count = 0; count < 4; count++) {
      const command = await client.idFrom(
        `mutation { startCommand(${ZEROS}, trackChanges: false) { id } }`,
      );
      await client.send(bodyOf(`mutation { awaitCommand(command: "${command}") { verdict } }`));
    }
  },
  async 'subscribers that stall'(client, sandbox) {
    const command = await client.idFrom(
      `mutation { startCommand(${ZEROS}, trackChanges: false) { id } }`,
    );
    const output = `subscription { commandOutput(command: "${command}") { data { ${COPIES} } } }`;
    const changes = `subscription { fileChanges(sandbox: "${sandbox}") { changes { path } } }`;
    const socket = await client.stall([...Array<string>(64).fill(output), changes, changes]);
    await sleep(STALL_MS, undefined, { signal: client.signal }).finally(() => socket.terminate());
  },
};
