// A server of its own, so that no other test's sandboxes take a turn on the CPUs.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { describe, expect, test } from '@jest/globals';
import { programPath } from '#runtimes';
import { Sandboxes } from '#sandbox';
import { Fixture } from './fixture.js';

const REQUESTER = { tenant: { name: 'test' } };
const CPUS_OF = (pid) => `awk '/Cpus_allowed_list/ { print $2 }' /proc/${pid}/status`;

const fixture = new Fixture();

async function open() {
  const { launcherPath, pid } = fixture.wrapLauncher();
  const runtime = await fixture.open('native', { launcherPath, helperPath: programPath('helper') });
  const log = { debug() {}, info() {}, warn() {} };
  const sandboxes = new Sandboxes({ runtime, defaultImage: 'host', maxSandboxes: 8, log });
  return { sandboxes, launcherPid: pid() };
}

async function outputOf(box, shell) {
  const { stdout } = await box.commands.run({ shell, limits: { wallMs: 50_000, cpuMs: 50_000 } });
  return stdout.text.trim();
}

(availableParallelism() > 1 ? describe : describe.skip)('sandboxes of one CPU', () => {
  test('start on different CPUs', async () => {
    const { sandboxes } = await open();
    const count = Math.min(8, availableParallelism());
    const cpus = new Set();
    for (let made = 0; made < count; made++) {
      cpus.add(await outputOf(await sandboxes.create({}, REQUESTER), CPUS_OF('self')));
    }
    expect([...cpus]).toEqual(Array(count).fill(expect.stringMatching(/^\d+$/)));
    await sandboxes.close();
  });

  // A machine that runs tests has no idle CPU, so the helper is shown a /proc/stat that has.
  test('move from a full CPU to an idle one, with all of their programs', async () => {
    const { sandboxes, launcherPid } = await open();
    const box = await sandboxes.create({ files: [{ path: 'stat', data: '' }] }, REQUESTER);
    const helperPid = readFileSync(`/proc/${launcherPid}/task/${launcherPid}/children`, 'utf8');
    const mount = 'mount --no-mtab --bind /work/stat /proc/stat'.split(' ');
    execFileSync('nsenter', ['--target', helperPid.trim(), '--mount', '--pid', ...mount]);

    const output = await outputOf(
      box,
      `sleep 99 >/dev/null 2>&1 &
       first=$(${CPUS_OF('$$')})
       while [ $(${CPUS_OF('$$')}) = $first ]; do
         idle=$((idle + 1000))
         for cpu in $(grep -o '^processor.*' /proc/cpuinfo | tr -dc '0-9\\n'); do
           echo cpu$cpu 0 0 0 $((cpu == first ? 0 : idle)) 0
         done 1<>stat
         sleep 0.02
       done
       until [ $(${CPUS_OF('$!')}) != $first ]; do :; done
       echo $first $(${CPUS_OF('$$')}) $(${CPUS_OF('$!')}) $(nproc)`,
    );
    const [first, shell, sleeper, count] = output.split(' ');
    expect([sleeper, count]).toEqual([shell, '1']);
    expect(shell).not.toBe(first);
    await sandboxes.close();
  });
});
