// The launcher runs as nobody, in a mount namespace where /etc/subuid and /etc/subgid are the
// test's own.
import { copyFileSync } from 'node:fs';
import { programPath, type Runtime } from '#runtimes';
import { Sandboxes } from '#sandbox';
import type { Fixture } from './fixture.js';

const RANGE_IDS = 65536;
const FIRST_GRANTED_ID = 1_500_000_000;
const AS_NOBODY = 'setpriv --reuid=65534 --regid=65534 --clear-groups';

export const REQUESTER = { tenant: { name: 'test' } };

export function openAsNobody(
  fixture: Fixture,
  ranges: number,
  privileges = '',
  more = {},
): Promise<Runtime> {
  const grants = fixture.write(`65534:${FIRST_GRANTED_ID}:${ranges * RANGE_IDS}\n`);
  const script = fixture.write(
    `for file in /etc/subuid /etc/subgid; do [ ! -e $file ] || mount --bind ${grants} $file; done
     exec ${AS_NOBODY} ${privileges} "$@"`,
  );
  const { launcherPath } = fixture.wrapLauncher(`unshare --mount sh ${script}`);
  return fixture.open('native', { launcherPath, ...more });
}

/** With the real helper in place of the probe. */
export async function sandboxesAsNobody(fixture: Fixture, ranges: number): Promise<Sandboxes> {
  const helperPath = fixture.path(`helper-${ranges}`);
  copyFileSync(programPath('helper'), helperPath);
  const runtime = await openAsNobody(fixture, ranges, '', { helperPath });
  const log = { debug() {}, info() {}, warn() {} };
  return new Sandboxes({ runtime, defaultImage: 'host', maxSandboxes: 16, log });
}
