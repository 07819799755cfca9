// A traced run against strace, and a run under rules against a plain one, in the same sandbox.
import type { Client } from './client.js';
import { compare } from './measure.js';
import type { Row } from './row.js';

const FINDINGS = 'findings { kind }';

export async function tracedRun(client: Client): Promise<Row> {
  const id = await client.create();
  const argv = ['sh', '-c', 'for i in $(seq 20); do ls -l /etc | wc; done'];
  return compare(
    { work: 'tracing a shell that runs 20 pipelines', baseline: '`strace -f`', target: 1 },
    [() => client.run(id, { argv, trace: true }, FINDINGS), 1],
    [() => client.run(id, { argv: ['strace', '-f', '-o', '/dev/null', ...argv] }), 1],
  );
}

export async function ruledRun(client: Client): Promise<Row> {
  const id = await client.create();
  const argv = ['dd', 'if=/dev/zero', 'of=/dev/null', 'bs=1', 'count=100000'];
  // None of these concerns a read or a write.
  const rules = {
    deny: ['socket'],
    faults: [
      { call: 'open', path: 'out', errno: 'EACCES' },
      { call: 'fork', errno: 'EAGAIN' },
    ],
    findings: true,
  };
  const work = '200,000 reads and writes, with `deny`, `faults` and `findings`';
  return compare(
    { work, baseline: 'the same with none', target: 1.5 },
    [() => client.run(id, { argv, ...rules }, FINDINGS), 1],
    [() => client.run(id, { argv }, FINDINGS), 1],
  );
}
