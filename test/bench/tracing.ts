// A traced run against strace on the same program, both in the same sandbox.
import type { Row } from './row.js';
import type { Client } from './client.js';
import { sideBySide, type Work } from './measure.js';

const STRACE = ['strace', '-f', '-o', '/dev/null'];

const PROGRAMS = {
  '20,000 reads and writes': ['dd', 'if=/dev/zero', 'of=/dev/null', 'bs=1', 'count=10000'],
  'a shell that runs 20 pipelines': ['sh', '-c', 'for i in $(seq 20); do ls -l /etc | wc; done'],
};

export async function tracedRuns(client: Client): Promise<Row[]> {
  const id = await client.create();
  const running =
    (command: object, selection: string = ''): Work =>
    () =>
      client.run(id, command, selection);

  const rows: Row[] = [];
  for (const [name, argv] of Object.entries(PROGRAMS)) {
    const [ms = NaN, withLinesMs = NaN, baselineMs = NaN] = await sideBySide(
      [running({ argv, trace: true }, 'findings { kind }'), 1],
      [running({ argv, trace: true }, 'calls { trace }'), 1],
      [running({ argv: [...STRACE, ...argv] }), 1],
    );
    const baseline = { baseline: STRACE.join(' '), baselineMs };
    rows.push(
      { work: `${name}, traced, with findings`, ms, ...baseline, target: 1 },
      { work: 'the same, with every line sent to the client', ms: withLinesMs, ...baseline },
    );
  }
  await client.destroy(id);
  return rows;
}
