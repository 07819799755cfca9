// A memory hog, a busy loop, a fork bomb and a class, given to the command line in the guest.
import assert from 'node:assert/strict';
import { quote } from '../../../libs/runtimes/src/shell.js';
import type { Account, Guest } from './guest.js';

export const HOG = 'dd if=/dev/zero of=/dev/null bs=64M count=1';

const CPUS = 0.25;

const PROGRAMS = {
  right: 'puts("hello");',
  leaks:
    'for (int n = 0; n < 64; n++) memset(kept[n] = malloc(1 << 20), 1, 1 << 20); puts("hello");',
  forks: 'for (;;) fork();',
};

const ASSIGNMENT = `
name: Hello
required: [main.c]
build: cc -o main main.c
limits: { memoryMb: 32, processes: 16 }
tests: [{ name: greets, run: ./main, expect: { stdout: "hello\\n" } }]`;

export interface RunResult {
  readonly verdict: string;
  readonly stdout: { readonly text: string };
  readonly usage: { readonly wallMs: number; readonly cpuMs: number };
}

interface Graded {
  readonly id: string;
  readonly status: string;
  readonly score: number;
  readonly tests: readonly { readonly message: string }[];
}

/** A line that prints the result of `callbox run`, whatever its verdict. */
export function runLine(options: string, line: string): string {
  return `callbox run --json ${options} -c ${quote(line)} </dev/null || true`;
}

/** Runs a script beside another process, and proves that both are alive and where they were afterwards. */
export function besideAnother(script: string): string {
  return `
    sleep 3600 >/dev/null 2>&1 & other=$!
    before=$(cat /proc/$$/cgroup /proc/$other/cgroup)
    ${script}
    test "$before" = "$(cat /proc/$$/cgroup /proc/$other/cgroup)"
    kill $other`;
}

export async function proveLimits({ shell }: Guest, account: Account): Promise<void> {
  const run = async (options: string, line: string): Promise<RunResult> =>
    JSON.parse(await shell(account, besideAnother(runLine(options, line)))) as RunResult;

  assert.equal((await run('--memory 32M', HOG)).verdict, 'MEMORY_LIMIT');

  const { verdict, usage } = await run(`--cpus ${CPUS} --cpu-time 2s`, 'while :; do :; done');
  assert.equal(verdict, 'CPU_LIMIT');
  assert(usage.cpuMs / usage.wallMs < 1.2 * CPUS, `It used ${JSON.stringify(usage)}.`);

  // The limit is proved with a loop that ends, before the class's fork bomb relies on it.
  const forks = await run('--processes 10', 'for n in $(seq 30); do sleep 999 & echo $n; done');
  const made = forks.stdout.text.split('\n').length - 1;
  assert(made > 0 && made < 10, `It made ${made} children.`);
}

export async function proveGrading({ shell }: Guest, account: Account): Promise<void> {
  const headers = ['stdio', 'stdlib', 'string', 'unistd'].map((name) => `#include <${name}.h>\n`);
  const submissions = Object.entries(PROGRAMS).map(([name, body]) => {
    const source = `${headers.join('')}char *kept[64]; int main(void) { ${body} }`;
    return `mkdir -p class/${name}; printf %s ${quote(source)} >class/${name}/main.c`;
  });
  const grades = await shell(
    account,
    besideAnother(`
      cd "$(mktemp -d)"
      printf %s ${quote(ASSIGNMENT)} >assignment.yaml
      ${submissions.join('\n')}
      callbox grade assignment.yaml class --out grades >/dev/null
      cat grades/results.json`),
  );
  const results = JSON.parse(grades) as { submissions: Graded[] };
  const [forks, leaks, right] = results.submissions.sort((a, b) => a.id.localeCompare(b.id));
  assert.deepEqual([forks?.score, leaks?.score, right?.score], [0, 0, 1], grades);
  assert.deepEqual([forks?.status, leaks?.status], ['graded', 'graded']);
  assert.match(leaks?.tests[0]?.message ?? '', /memory/);
}
