// An assignment that only waits, so that a server can be stopped in the middle of it.
import assert from 'node:assert/strict';
import type { Callbox, SubmitOptions } from '#client';
import type { Swarm } from './swarm.js';
import { clientOf, logOf } from './tasks.js';

const SOURCE = `
name: Wait
required: [wait.sh]
limits: { wallMs: 120000 }
tests: [{ name: waits, run: sh wait.sh, expect: { exitCode: 0 } }]`;

export async function storeWaiter(server: Callbox): Promise<string> {
  return (await server.grading.storeAssignment({ source: SOURCE })).id;
}

export function waitOf(seconds: number): SubmitOptions {
  return { name: 'student', files: [{ path: 'wait.sh', data: `sleep ${seconds}` }] };
}

/** Each has full marks, and one server in all has recorded it. Gives the attempts that were recorded. */
export async function gradedOnce(swarm: Swarm, ids: readonly string[]): Promise<number[]> {
  for (const id of ids) {
    const { result } = await clientOf(swarm).grading.wait(id);
    assert.equal(result?.score, 1, JSON.stringify(result));
  }

  const records = (await Promise.all(swarm.nodes.map(logOf)))
    .flatMap((log) => log.split('\n'))
    .filter((line) => line.includes('"msg":"submission graded"'))
    .map((line) => JSON.parse(line) as { submission: string; attempt: number })
    .filter(({ submission }) => ids.includes(submission));
  assert.deepEqual(records.map(({ submission }) => submission).sort(), ids.toSorted());
  return records.map(({ attempt }) => attempt).sort();
}
