// The machine's own programs, which the native runtime's `host` image holds. strace is the witness.
import { expect, test } from '@jest/globals';
import { has } from '../../support/prerequisites.js';
import { outputOf, run, runtime, sandbox } from '../support/index.js';
import { SCENARIOS, staticScenarios } from './scenarios.js';

const withHostPrograms = runtime === 'native' && has('strace') ? test : test.skip;

const files = [
  { path: 'tree/a', data: 'pear\napple\n' },
  { path: 'tree/sub/b', data: 'fig\n' },
  {
    path: 'Makefile',
    data: '/tmp/out/sorted: /tmp/out/copy\n\tsort $< >$@\n/tmp/out/copy: tree/a\n\tcp $< $@\n',
  },
  ...staticScenarios({
    threads:
      'void *work(void *_) { close(open("tree/a", 0)); return 0; } in_thread(work); in_thread(work)',
  }),
];

const COMMANDS = [
  ['ls', '-lR', 'tree'],
  ['cp', '-a', 'tree', '/tmp/out'],
  ['sh', '-c', 'cat tree/a | sort | wc -l'],
  ['make'],
  [SCENARIOS, 'threads'],
];

/** Whether and when these are made depends on who runs first. */
const RACING = /^(futex|wait4|rt_sigreturn|rt_sigprocmask|munmap|mprotect|mmap)$/;

/** Both write these calls in the very same way. */
const SAME_LINE =
  /^(openat|close|write|access|dup2|pipe2|lseek|mkdirat|fadvise64|exit_group|umask)\(/;

/** For each thread, its calls in order: whole lines where they can agree, and else names and errnos. */
function digest(threads) {
  const ofLine = (line) => {
    const [, call, opening, result] = /^(?=(\w+))(.*\)) += (.*)$/.exec(line);
    if (SAME_LINE.test(line)) {
      // The order of flags is each one's own.
      return `${opening.replace(/\w+(\|\w+)+/g, (flags) => flags.split('|').sort().join('|'))} = ${result}`;
    }
    return RACING.test(call) || result.includes('ERESTART')
      ? []
      : `${call} ${/^-1 (\w+)/.exec(result)?.[1] ?? ''}`;
  };
  return threads.map((lines) => lines.flatMap(ofLine).join('\n')).sort();
}

async function afresh(box) {
  await outputOf(box, 'rm -rf /tmp/*; mkdir /tmp/out /tmp/traces');
}

withHostPrograms.each(COMMANDS.map((argv) => [argv.join(' '), argv]))(
  'the trace of %s agrees with strace, and has no findings',
  async (_, argv) => {
    const box = await sandbox({ files });
    await afresh(box);
    const witnessed = await run(box, {
      argv: ['strace', '-ff', '-qq', '-e', 'signal=none', '-o', '/tmp/traces/t', ...argv],
    });
    const logs = (await box.tree('content { text }', '/tmp/traces')).flatMap(
      ({ content }) => content?.text ?? [],
    );

    await afresh(box);
    const result = await run(
      box,
      { argv, trace: true },
      'calls { tid trace } findings { message }',
    );
    const threads = [...new Set(result.calls.map(({ tid }) => tid))].map((thread) =>
      result.calls.filter(({ tid }) => tid === thread).map(({ trace }) => trace),
    );

    expect(result).toMatchObject({ verdict: 'OK', stdout: witnessed.stdout, findings: [] });
    expect(digest(threads)).toEqual(digest(logs.map((log) => log.trimEnd().split('\n'))));
  },
);

withHostPrograms('coreutils and their like have no findings', async () => {
  const shell = `ls -la / | grep -c . && du -s tree && find tree -type f | xargs sha256sum && mkdir d && mv tree/a d &&
    sort -o s d/a && tee t <s | tail -1 && ln -s s l && stat l && dd if=s of=u && sed -i 1d u && cmp s t && id && date &&
    timeout 9 sleep 0 && env true && split -l1 s && tar cf - d | tar tf - && rm -r d tree`;
  const result = await run(
    await sandbox({ files }),
    { shell, trace: true },
    'findings { message }',
  );
  expect(result).toMatchObject({ verdict: 'OK', findings: [] });
});
