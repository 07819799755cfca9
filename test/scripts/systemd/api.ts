// Requests to a server, whether it is in the guest or on this machine.
import assert from 'node:assert/strict';
import { eventually } from '../shell.js';
import type { Guest } from './guest.js';
import { HOG } from './limits.js';

export const KEY = 'key-of-the-systemd-guest';

export interface Answer {
  readonly data?: Record<string, Record<string, unknown>>;
  readonly errors?: { readonly extensions: { readonly code: string } }[];
}

export type Ask = (query: string) => Promise<Answer>;

/** Waits until a server listens on that port of the guest's loopback. */
export async function serverIn({ shell }: Guest, port: number): Promise<Ask> {
  const curl = `curl -sS -H 'Authorization: Bearer ${KEY}' --json @- 127.0.0.1:${port}/graphql`;
  const ask: Ask = async (query) =>
    JSON.parse(await shell('user', curl, JSON.stringify({ query }))) as Answer;
  await eventually(() => ask('{ __typename }'));
  return ask;
}

/** Proves that a cgroup enforces every limit, and that the server outlives a hog. Gives the hog's host. */
export async function proveServer(ask: Ask): Promise<unknown> {
  const { data, errors } = await ask(`mutation {
    createSandbox(input: { limits: { memoryMb: 32 } }) { id host unenforced }
    runCommand(command: { shell: "${HOG}" }) { verdict }
    after: runCommand(command: { shell: "true" }) { verdict }
  }`);
  assert.deepEqual(errors, undefined);
  assert.doesNotMatch(JSON.stringify(data?.createSandbox?.unenforced), /limited|measuring/);
  assert.deepEqual([data?.runCommand?.verdict, data?.after?.verdict], ['MEMORY_LIMIT', 'OK']);
  return data?.createSandbox?.host;
}
