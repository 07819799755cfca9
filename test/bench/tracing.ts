// A traced run against strace, and a run under rules against a plain one, all in the same sandbox.
import type { Row } from './row.js';
import type { Client } from './client.js';
import { sideBySide, type Work } from './measure.js';

const STRACE = ['strace', '-f', '-o', '/dev/null'];

const PROGRAMS = {
  '20,000 reads and writes': ['dd', 'if=/dev/zero', 'of=/dev/null', 'bs=1', 'count=10000'],
  'a shell that runs 20 pipelines': ['sh', '-c', 'for i in $(seq 20); do ls -l /etc | wc; done'],
};

const COPYING = ['dd', 'if=/dev/zero', 'of=/dev/null', 'bs=1', 'count=100000'];

/** None of them concerns a read or a write. */
const RULES = {
  'with deny': { deny: ['socket', 'fork'] },
  'with faults on other calls': {
    faults: [
      { call: 'open', path: 'out', errno: 'EACCES' },
      { call: 'fork', errno: 'EAGAIN' },
    ],
  },
  'with findings alone': { findings: true },
};

export async function ruledRuns(client: Client, runtime: string): Promise<Row[]> {
  const id = await client.create();
  const running = (rules: object): [Work, number] => [
    () => client.run(id, { argv: COPYING, ...rules }, 'findings { kind }'),
    1,
  ];
  const [baselineMs = NaN, ...times] = await sideBySide(
    running({}),
    ...Object.values(RULES).map(running),
  );
  await client.destroy(id);

  return Object.keys(RULES).map((name, index) => ({
    work: `200,000 reads and writes, ${name}, ${runtime}`,
    ms: times[index] ?? NaN,
    baseline: 'the same, not watched',
    baselineMs,
    target: 1.5,
  }));
}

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
